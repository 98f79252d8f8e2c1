"""From made-up counts and speeds to the delay that a third lane on the viaduct would save."""

import corridor

road = corridor.sample("valley")
fit = corridor.fit(road, corridor.sample("valley.counts"), corridor.sample("valley.speeds"))
print(fit)
fit.write("valley-fit")

widened = fit.segments.copy()
widened.loc[["viaduct", "ford"], "lanes"] = 3

today = corridor.evaluate(fit.segments, fit.demand, queues=True)
after = corridor.evaluate(widened, fit.demand, queues=True)
print(corridor.compare(today, after))
