"""Sarvi's study of trucks at a congested merge."""

from dataclasses import dataclass
from numbers import Real

import pandas as pd

from corridor.api.simulation import check_before_simulating
from corridor.errors import CorridorError
from corridor.report.summary import bullets
from corridor.simulation import merge_study as study
from corridor.simulation import wording
from corridor.simulation.installation import find_sumo
from corridor.simulation.scenario import sumo_version
from corridor.simulation.workshop import open_workshop
from corridor.sources import Progress


@dataclass(frozen=True, repr=False, eq=False)
class MergeStudy:
    """`seeds` has each seed's `discharge_vph`, `near_vph`, `far_vph`, `teleports`, `collisions` and `not_inserted`."""

    seeds: pd.DataFrame
    warnings: list[str]
    assumptions: list[str]

    @property
    def discharge_vph(self) -> float:
        """Of both lanes just after the merge, as the mean of the seeds."""
        return float(self.seeds["discharge_vph"].mean())

    @property
    def standard_error(self) -> float:
        """Of that mean; NaN with one seed."""
        return float(self.seeds["discharge_vph"].std() / len(self.seeds) ** 0.5)

    @property
    def near_vph(self) -> float:
        return float(self.seeds["near_vph"].mean())

    @property
    def far_vph(self) -> float:
        return float(self.seeds["far_vph"].mean())

    def __repr__(self) -> str:
        spread = f" ± {self.standard_error:.0f}" if len(self.seeds) > 1 else ""
        parts = [
            f"The merge discharges {self.discharge_vph:.0f}{spread} veh/h: {self.near_vph:.0f} in the near-side lane "
            f"and {self.far_vph:.0f} in the far one.",
            f"Assumptions\n{bullets(self.assumptions)}",
        ]
        if self.warnings:
            parts.append(f"Warnings\n{bullets(self.warnings)}")

        return "\n\n".join(parts)


def merge_study(
    near_heavy_pct: float = 20,
    far_heavy_pct: float = 17,
    *,
    ramp_heavy_pct: float = 20,
    ramp_model: bool = False,
    seeds: int = 10,
    progress: Progress | None = None,
) -> MergeStudy:
    """Simulate with SUMO what a congested merge of one lane into two discharges, after Sarvi.

    SUMO does not reproduce the gain that the paper found from moving trucks to the far lane.

    Args:
        near_heavy_pct: Trucks among the vehicles offered to the mainline's near-side lane (20, not 0.2).
        far_heavy_pct: The same for its far lane.
        ramp_heavy_pct: The same for the ramp.
        ramp_model: Drive the first vehicle on the acceleration lane by `formulas.ramp_acceleration`.
        seeds: How often to simulate, with the seeds 1, 2 and so on.
        progress: Called with a task's name and the share of it that is done.

    Raises:
        CorridorError: If an argument is wrong, or if SUMO is not installed or fails.
    """
    shares = {"near_heavy_pct": near_heavy_pct, "far_heavy_pct": far_heavy_pct, "ramp_heavy_pct": ramp_heavy_pct}
    for name, share in shares.items():
        if not isinstance(share, Real) or not 0 <= share <= 100:
            raise CorridorError(f"{name} is {share}. Give a number from 0 to 100.")
    check_before_simulating(seeds)

    heavy_pct = study.HeavyShares(near_heavy_pct, far_heavy_pct, ramp_heavy_pct)
    with open_workshop(find_sumo()) as workshop:
        discharges = study.study_merge(heavy_pct, bool(ramp_model), int(seeds), workshop, progress)
        version = sumo_version(workshop)

    rows = []
    mishaps_by_seed = {}
    for seed, (near_vph, far_vph, mishaps) in enumerate(discharges, start=1):
        flows = {"discharge_vph": near_vph + far_vph, "near_vph": near_vph, "far_vph": far_vph}
        rows.append({"seed": seed, **flows, **mishaps._asdict()})
        mishaps_by_seed[seed] = mishaps

    warnings = [*wording.mishap_warnings(mishaps_by_seed), *wording.version_warnings(version)]
    for name, share in shares.items():
        if 0 < share < 1:
            warnings.append(f"{name} is {share:g} %. For {100 * share:g} %, give {100 * share:g}.")

    return MergeStudy(pd.DataFrame(rows), warnings, _assumptions(heavy_pct, bool(ramp_model), version))


def _assumptions(heavy_pct: study.HeavyShares, ramp_model: bool, version: str) -> list[str]:
    assumptions = [
        f"Simulated with SUMO {version}. {wording.NOT_CALIBRATED}",
        f"At {study.SPEED_KMH} km/h, with an acceleration lane of {study.ACCELERATION_LANE_M} m, each of the three "
        f"lanes is offered {study.OFFERED_VPH} veh/h, so that many are not inserted. Trucks are {heavy_pct.near:g} % "
        f"in the near-side lane, {heavy_pct.far:g} % in the far one and {heavy_pct.ramp:g} % on the ramp. Mainline "
        "vehicles keep their lanes.",
        "SUMO does not reproduce the gain in Sarvi's table 2, which is itself simulated.",
    ]
    if ramp_model:
        assumptions.append(
            "Sarvi's model drives the first vehicle on the acceleration lane. The cars' exponents and the desired "
            "spacing are ours. In our tests it costs 18 % of the discharge."
        )

    return assumptions
