"""An HBS rating written out, so that it can be checked by hand."""

import numpy as np

from corridor.demand.flows import Flows
from corridor.methods.base import Details, Rating, Section, cell, scale_text
from corridor.methods.hbs.basic import HEAVY_STEPS, RAMP_LANE, limit_class
from corridor.methods.hbs.equations import queue_growth
from corridor.methods.hbs.plan import Parts, Plan
from corridor.parameters import JunctionType
from corridor.schema import BASIC, DIVERGE, LETTERS, MERGE, WEAVE

MOST_QUEUES = 12


def sections(plan: Plan, i: int, t: int, flows: Flows, rating: Rating, details: Details) -> list[Section]:
    net, kind = plan.net, plan.net.kind[i]
    parts: Parts = rating.parts
    found = []
    if kind < BASIC:
        row, joins = plan.types.rows[i], kind != DIVERGE
        lines = _streams(plan, flows, i, t, joins, parts.ramp[i, t], parts.main[i, t])
        lines += _combined(
            "x_junction", row, parts.ramp[i, t], parts.main[i, t], parts.x_junction[i, t], plan.gain[i, 0]
        )
        how = "stated" if net.texts("hbs_type")[i] else "inferred"
        found.append(Section(f"Junction: type {row.name} ({how})", lines))
    if kind == WEAVE:
        k = i - net.weaves.start
        row = plan.exits.rows[k]
        lines = _streams(plan, flows, i, t, False, parts.leaving[k, t], parts.staying[k, t])
        lines += _combined("x_exit", row, parts.leaving[k, t], parts.staying[k, t], parts.x_exit[k, t], 1)
        found.append(Section(f"Exit end: type {row.name} (our rule)", lines))
    if plan.mainline.checked[i]:
        found.append(Section("Mainline check" if kind < BASIC else "Capacity", _mainline(plan, i, t, flows, rating)))
    if plan.impedance:
        found.append(Section("Queues that reach it", _queues(plan, i, t, parts, details)))
    return [*found, Section("Level of service", _letter(plan, i, t, rating, details))]


def _streams(plan: Plan, flows: Flows, i: int, t: int, joins: bool, ramp: float, main: float) -> list[str]:
    vehicles = (flows.on if joins else flows.off)[i, t]
    heavy = vehicles * cell(flows.on_heavy if joins else flows.off_heavy, i, t)
    truck = (plan.on_truck if joins else plan.off_truck)[i, 0]
    through, its_heavy = flows.volume[i, t] - vehicles, flows.volume[i, t] * cell(flows.heavy, i, t) - heavy
    return [
        f"q_ramp = {vehicles - heavy:.1f} cars + {truck:g} * {heavy:.1f} heavy = {ramp:.1f} pc/h",
        f"q_main = {through - its_heavy:.1f} cars + 2 * {its_heavy:.1f} heavy = {main:.1f} pc/h, "
        + ("upstream" if joins else "downstream"),
    ]


def _combined(name: str, row: JunctionType, ramp: float, main: float, x: float, gain: float) -> list[str]:
    exponents = f"a = {row.a:g}" if row.a == row.b == row.c else f"a = {row.a:g}, b = {row.b:g}, c = {row.c:g}"
    return [
        f"{exponents}, C_ramp = {row.c_ramp:g}, C_main = {row.c_main:g} pc/h (source: {row.source})",
        *([f"trucks moved: capacities * {gain:.4f} (Sarvi, table 2)"] if gain != 1 else []),
        f"{name} = (({ramp:.1f} / {row.c_ramp * gain:.0f})^{row.a:g} + "
        f"({main:.1f} / {row.c_main * gain:.0f})^{row.b:g})^(1/{row.c:g}) = {x:.3f}",
    ]


def _mainline(plan: Plan, i: int, t: int, flows: Flows, rating: Rating) -> list[str]:
    net, mainline, kind = plan.net, plan.mainline, plan.net.kind[i]
    volume, heavy, lanes = flows.volume[i, t], cell(flows.heavy, i, t), mainline.lanes[i, 0]
    capacity = cell(rating.parts.capacity, i, t)
    if kind == WEAVE:
        volume, heavy = volume - flows.off[i, t], cell(flows.through_heavy(slice(i, i + 1)), 0, t)
        capacity = cell(rating.parts.beyond, i - net.weaves.start, t)
    if mainline.as_ramp[i]:
        return [
            f"q = {volume * (1 - heavy):.1f} cars + {mainline.truck[i, 0]:g} * {volume * heavy:.1f} heavy = "
            f"{rating.parts.whole[i, t]:.1f} pc/h",
            f"x = {rating.parts.whole[i, t]:.1f} / ({lanes:g} * {RAMP_LANE:g}) = {volume / capacity:.3f}",
        ]
    lines = [f"C = {capacity:.0f} veh/h, from the segment's own capacity"]
    if mainline.from_table[i]:
        steps = ", ".join(f"{c:.0f} at {100 * h:g} %" for c, h in zip(mainline.rows[i], HEAVY_STEPS, strict=True))
        lines = [
            f"{lanes:g} lanes{' and hard shoulder' * bool(net.column('hard_shoulder')[i] == 1)}, grade "
            f"{np.nan_to_num(net.column('grade_pct')[i]):g} %, speed limit class {limit_class(net.column('speed_limit_kmh')[i])}, "
            f"{'' if net.column('metropolitan')[i] == 1 else 'not '}metropolitan",
            f"capacity table, by heavy share: {steps}",
            f"C = {capacity:.0f} veh/h at {100 * heavy:.1f} % heavy",
        ]
    where = {MERGE: ", downstream", WEAVE: ", downstream", DIVERGE: ", upstream"}.get(kind, "")
    return [
        *lines,
        f"{'x_mainline' if where else 'x'} = {volume:.1f} / {capacity:.0f} = {volume / capacity:.3f}{where}",
    ]


def _queues(plan: Plan, i: int, t: int, parts: Parts, details: Details) -> list[str]:
    queues, impedance, settings = details.queues, plan.impedance, plan.settings
    assert queues is not None and impedance is not None
    own = np.flatnonzero((queues.segment == i) & (queues.period == t))
    if not len(own):
        return ["None."]
    hours = settings.queue_hours
    formula = "min(x, 1)^(a k n)" if np.isinf(hours) else "Phi((m - n)/s) + x^(a k n) * Phi((-m - n)/s)"
    lines = [
        f"N = sum of km * lanes * {settings.queue_density:g} * q / q_link on the way, at least 5; n = N + 1; "
        f"k = {settings.queue_k:g}; T = {hours:g} h",
        *([] if np.isinf(hours) else ["m = q T (1 - 1/x); s^2 = 2 m / (a k ln x)"]),
        f"P = {formula}",
    ]
    for k in own[np.argsort(-queues.probability[own], kind="stable")][:MOST_QUEUES]:
        area, origin = queues.area[k], queues.origin[k]
        x, flow = parts.areas[area, t], parts.whole[origin, t]
        end = " (exit end)" if impedance.at_end[area] and plan.net.kind[origin] == WEAVE else ""
        growth = ""
        if np.isfinite(hours):
            growth = "m = {:.1f}, s = {:.1f}, ".format(*queue_growth(np.log(x), flow, impedance.power[area], hours))
        lines.append(
            f"from {plan.net.ids[origin]}{end}: x = {x:.4f}, a = {impedance.exponent[area]:g}, q = {flow:.0f} pc/h, "
            f"N = {queues.storage[k]:.1f}, {growth}P = {queues.probability[k]:.4f}"
        )
    if len(own) > MOST_QUEUES:
        lines.append(f"and {len(own) - MOST_QUEUES} less likely ones")
    return [*lines, f"queue_prob = 1 - product of (1 - P) = {details.columns['queue_prob'][i, t]:.4f}"]


def _letter(plan: Plan, i: int, t: int, rating: Rating, details: Details) -> list[str]:
    alone, x = rating.x_isolated[i, t], rating.x[i, t]
    lines = []
    if plan.net.kind[i] < BASIC:
        governs, letter = details.columns["governs"][i, t], LETTERS[rating.los_isolated[i, t]]
        lines.append(f"x_isolated = {alone:.3f}, from the {governs} check: LOS {letter} by itself")
        if plan.impedance:
            power, probability = plan.types.c[i, 0], details.columns["queue_prob"][i, t]
            lines.append(
                f"x = max({alone:.3f}, ({rating.parts.x_junction[i, t]:.3f}^{power:g} + {probability:.4f})"
                f"^(1/{power:g})) = {x:.3f}"
            )
    elif plan.impedance and details.columns["queue_prob"][i, t] > 0:
        lines.append("A basic segment or ramp keeps its own ratio under a queue.")
    scale = plan.settings.parameters.limits["hbs_metered" if plan.metered[i] else "hbs"]
    return [*lines, f"{scale_text(scale)}: x = {x:.3f} is LOS {LETTERS[rating.los[i, t]]}"]
