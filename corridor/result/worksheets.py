"""Each segment's worksheet: its inputs, the method's calculation, and the assumptions."""

from collections.abc import Iterator

import numpy as np

from corridor.arrays import Ints
from corridor.demand.flows import Flows
from corridor.methods.base import Section, figure_at, quoting, verbatim
from corridor.methods.letters import UNRATED, ratio_text
from corridor.network.model import Network
from corridor.read.roads.segment_table import is_given
from corridor.result.columns import Picked, columns_of_snapshot
from corridor.result.study import Study
from corridor.result.tables import Tables
from corridor.schema import LETTERS, VOLUMES

SHOWN_ELSEWHERE = {"name", "lanes", "length_m", "notes", "source_ids", "imported", "default_method"} | {
    column.name for column in VOLUMES
}


def worksheets(tables: Tables, segments: Ints, periods: Ints) -> Iterator[tuple[int, list[Section]]]:
    """The worksheets of these segments in these periods, in any order, each with its position in the list."""
    study = tables.study
    net = study.net

    for batch in study.batches(periods):
        snapshot = study.snapshot(batch.periods)
        columns = columns_of_snapshot(study, snapshot, Picked(segments[batch.positions], batch.columns))

        for row, position in enumerate(batch.positions.tolist()):
            segment = int(segments[position])
            column = int(batch.columns[row])

            inputs = _layout_lines(study, snapshot.net, segment, int(periods[position]))
            is_rated = study.los_by_demand[segment, periods[position]] != UNRATED
            if is_rated:
                inputs += _flow_lines(net, snapshot.flows, segment, column)

            sections = [Section("Inputs", inputs)]
            events = study.demand.lines_on_events(segment, int(periods[position]))
            if events:
                sections.append(Section("Events", events))
            if is_rated:
                sections += snapshot.details.worksheet(segment, column)

            cause = columns["cause"][row]
            is_slow = "slow" in columns and columns["slow"][row]
            if is_rated and cause != net.ids[segment] and not study.settings.queues and not is_slow:
                sections[-1].lines.append(quoting("The cause is ", str(cause), ", whose queue is the most likely."))

            if snapshot.measured is not None:
                sections += snapshot.measured.worksheet(segment, column)

            notes = str(columns["notes"][row])
            if notes:
                sections.append(Section("Assumptions", [verbatim(note) for note in notes.split("; ")]))

            yield position, sections


def _layout_lines(study: Study, net: Network, segment: int, period: int) -> list[str]:
    layout = [net.kind_name(segment), f"{net.lanes[segment]:g} lanes", f"{net.length_m[segment]:.0f} m"]
    if study.periods.named:
        layout.append(f"period {study.periods.text(period)}")

    links = []
    for word, link in {"from": net.feeder, "on-ramp": net.on_ramp, "to": net.to, "exit to": net.off_ramp}.items():
        if link[segment] >= 0:
            links.append(f"{word} {net.ids[link[segment]]}")

    stated = []
    for name, cells in net.columns.items():
        value = cells[segment]
        if name not in SHOWN_ELSEWHERE and is_given(value):
            stated.append(f"{name} = {value}" if isinstance(value, str) else f"{name} = {value:g}")

    return [verbatim(", ".join(parts)) for parts in (layout, links, stated) if parts]


def _flow_lines(net: Network, flows: Flows, segment: int, column: int) -> list[str]:
    streams = {"whole flow": (flows.volume, flows.heavy_share)}
    if net.has_on_ramp[segment]:
        streams["on-ramp"] = (flows.on_volume, flows.on_heavy_share)
    if net.has_exit[segment]:
        streams["exit"] = (flows.off_volume, flows.off_heavy_share)

    lines = []
    for name, (volume, heavy_share) in streams.items():
        heavy_pct = 100 * figure_at(heavy_share, segment, column)
        lines.append(f"{name} {volume[segment, column]:.1f} veh/h, {heavy_pct:.2f} % heavy")

    return lines


def worksheet_text(tables: Tables, segment: int, period: int) -> str:
    study = tables.study
    _, sections = next(worksheets(tables, np.array([segment]), np.array([period])))

    title = study.net.ids[segment]
    name = study.net.texts("name")[segment]
    if name:
        title += f" ({name})"

    los = study.los[segment, period]
    rating = "not rated" if los == UNRATED else f"LOS {LETTERS[los]}"
    if study.los_by_demand[segment, period] != UNRATED:
        rating += f", x = {ratio_text(study.x[segment, period], 3)}"

    lines = [f"{title}: {rating}"]
    for section in sections:
        lines += ["", section.title]
        lines += [f"  {line}" for line in section.lines]

    return "\n".join(lines)
