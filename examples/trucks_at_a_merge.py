"""Does a congested merge discharge more if trucks move to the far lane? It needs SUMO, and takes about a minute."""

import corridor

# Trucks in the near-side and the far lane, in per cent, and the veh/h in Sarvi's table 2.
for near, far, in_the_paper in [(20, 17, 3313), (10, 27, 3426)]:
    study = corridor.merge_study(near, far, seeds=5)
    print(f"{near} % and {far} %: {study.discharge_vph:.0f} veh/h in SUMO, and {in_the_paper} in the paper")

print("\nWith Sarvi's ramp driver, at 20 % and 17 %:")
print(corridor.merge_study(20, 17, ramp_model=True, seeds=5))
