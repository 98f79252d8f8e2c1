"""Follow a made-up morning's queue through a cloverleaf, and ask what would save the most delay."""

import corridor

network = corridor.sample("cloverleaf")
morning = corridor.sample("cloverleaf.morning")

result = corridor.evaluate(network, morning, queues=True)
print(result)

# Drivers who turn from west to south meet the queue on their own motorway.
route = ("W-in", "S-out")
print(result.route(*route)[["period", "travel_time_min", "queue_m"]])

result.write("morning.png", kind="heatmap", route=route)
result.write("morning.html", route=route)
result.write("morning.gpkg")

print(result.fixes(top=1)[["id", "measure", "delay_saved_h", "takes_over"]])
