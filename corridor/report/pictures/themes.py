"""The three maps: of a result, of an imported network, and of the differences between two results."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corridor.arrays import Mask, object_array, where_true
from corridor.network.model import Network
from corridor.report import palette
from corridor.report.pictures.figure import joined_remarks, shortened
from corridor.report.pictures.maps.content import END, ESTIMATE_DASHES, QUEUE_DOTS, START, Label, Overlay, Theme
from corridor.report.pictures.maps.sheet import draw_map
from corridor.report.readable import has_speeds_alone, title_of
from corridor.report.standing_queues import StandingQueues, ever_measured, numbered_count, queues_at_their_longest
from corridor.result.answer import verdict
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_answer import SHORTEST_NAMED_QUEUE_M, queue_length
from corridor.result.queue_study import QueueStudy
from corridor.result.reach import QUEUE_SHOWN
from corridor.result.tables import Tables

LONGEST_NAME = 28
"""Characters of a segment's name in a label."""

MOST_WAITING_LABELLED = 5
"""Of the places where vehicles wait outside the network, those with the most."""

WAITING_COLOUR = "#ffffff"

ENTRY_COLOUR = "#dcebf7"
EXIT_COLOUR = "#fde9d0"
"""Pale blue and pale orange, as the subtitle says."""

MOST_GATES = 60
MOST_MAIN_GATES = 30
"""A gate is an entry or an exit. If there are more than can be labelled, so many of the main roads' are."""

WEAVES_OF_A_CLOVERLEAF = 4
"""A network with at most so many weaves on collector roads is one interchange, whose middle deserves a detail."""

MOST_CHANGES_LABELLED = 10
"""Of the segments whose letter changes, those whose ratio changes most."""


# A result


def draw_result(tables: Tables, ax: Axes, may_resize: bool) -> None:
    """Each segment in the colour of its letter, and the first bottlenecks numbered."""
    study = tables.study
    segments = tables.segments.loc[study.net.ids.tolist()]
    is_unrated = segments["los"].isna()
    numbered = tables.top.head(numbered_count(tables))
    labels = [_bottleneck_label(tables, bottleneck) for _, bottleneck in numbered.iterrows()]

    periods = f"worst of {len(study.periods)} periods" if tables.several else study.periods.text(0)
    theme = Theme(
        title=_result_title(tables),
        subtitle=joined_remarks([study.net.name, title_of(tables), periods, "numbers rank the bottlenecks"]),
        legend_title="Level of service",
        categories=segments["los"].fillna(palette.NOT_RATED).to_numpy(object),
        colours=palette.LOS_OR_NOT_RATED if is_unrated.any() else palette.LOS,
        letters=segments["los"].fillna("").to_numpy(object),
        labels=labels,
        overlays=_result_overlays(tables, segments),
        focus=labels[0].segment,
    )
    if isinstance(study, MeasuredStudy):
        theme = _with_measured_speeds(theme, study)
    elif isinstance(study, QueueStudy) and study.heads.is_head[study.ranked[0]]:
        theme = _with_queues(theme, study)
    if tables.other_reading is not None:
        theme = replace(theme, title=tables.other_reading.in_title(theme.title))

    draw_map(study.net, theme, ax, may_resize)


def _with_queues(theme: Theme, study: QueueStudy) -> Theme:
    standing = queues_at_their_longest(study)
    labels = [*theme.labels, *_waiting_labels(standing)]
    return replace(theme, title=_queue_title(study), labels=labels, queues=standing.covered)


def _with_measured_speeds(theme: Theme, study: MeasuredStudy) -> Theme:
    """The title is of what was measured. Modelled queues are drawn too, and are said to be that."""
    if isinstance(study, QueueStudy) and study.heads.is_head.any():
        standing = queues_at_their_longest(study)
        subtitle = joined_remarks(["dotted queues are modelled", theme.subtitle])
        theme = replace(theme, subtitle=subtitle, queues=standing.covered)

    if not study.has_volumes:
        theme = _of_speeds_alone(theme, study)

    if study.jams:
        return replace(theme, title=_measured_title(study))
    if study.has_volumes:
        return replace(theme, title=f"No queue was measured. {theme.title}")

    nearest = int(study.ranked[0])
    label = Label(nearest, f"{shortened(_name(study.net, nearest), LONGEST_NAME)}: nearest to a queue", WAITING_COLOUR)
    return replace(theme, title="No queue was measured", labels=[label])


def _of_speeds_alone(theme: Theme, study: MeasuredStudy) -> Theme:
    """No letter but F can be given, so the legend has no other."""
    without_a_letter = np.where(ever_measured(study), palette.NOT_SLOW, palette.NOT_MEASURED).astype(object)
    categories = np.where(theme.categories == palette.NOT_RATED, without_a_letter, theme.categories)

    labels = [label._replace(colour=palette.OF_SPEEDS_ALONE[categories[label.segment]]) for label in theme.labels]
    return replace(
        theme,
        legend_title="F: measured to be slow",
        categories=categories,
        colours=palette.OF_SPEEDS_ALONE,
        labels=labels,
    )


def _measured_title(study: MeasuredStudy) -> str:
    """Such as "Measured queue from neck: usually 07:00 to 08:00, up to 2.5 km". It is the first head's."""
    head = int(study.ranked[0])
    jams = study.jams[head]

    name = shortened(_name(study.net, head), LONGEST_NAME)
    origin = f"beyond {name}" if study.measured_heads.is_beyond_the_edge[head] else name
    subject = "Measured queue" if len(study.jams) == 1 else "Worst measured queue"

    facts = [f"up to {queue_length(jams.queue_m.max())}"]
    start, end = jams.usual_times()
    if start is not None and len(study.periods) > 1:
        hedge = "usually " if len(jams.dates) > 1 else "chiefly " if len(jams.spells()) > 1 else ""
        facts.insert(0, f"{hedge}{start} to {end}")

    return f"{subject} from {origin}: {', '.join(facts)}"


def _queue_title(study: QueueStudy) -> str:
    """Such as "Queue from entry: 07:00 to 08:53, up to 2.5 km". It is the first bottleneck's costliest."""
    head = int(study.ranked[0])
    jam = study.heads.worst_jam(head)
    start = study.timeline.moment(*jam.start)
    end = study.timeline.moment(*jam.end)
    if study.periods.clock is not None:
        date, space, _ = start.rpartition(" ")
        end = end.removeprefix(date + space)

    subject = "Queue" if jam.jam_count == 1 else "Worst queue"
    title = f"{subject} from {shortened(_name(study.net, head), LONGEST_NAME)}: "
    title += f"{start} to {end}" if jam.clears else f"{start} to beyond {end}"
    if jam.longest_queue_m >= SHORTEST_NAMED_QUEUE_M:
        title += f", up to {queue_length(jam.longest_queue_m)}"

    return title


def _waiting_labels(standing: StandingQueues) -> list[Label]:
    most_first = sorted(where_true(standing.shows_waiting), key=lambda segment: standing.waiting[segment], reverse=True)

    labels = []
    for segment in most_first[:MOST_WAITING_LABELLED]:
        text = f"up to {standing.waiting[segment]:,.0f} waiting to enter"
        labels.append(Label(segment, text, WAITING_COLOUR, START))

    return labels


def _result_title(tables: Tables) -> str:
    net = tables.study.net
    weakest = tables.top.iloc[0]

    rating = verdict(tables, weakest)
    if not tables.several:
        rating = f"LOS {rating}"

    return f"Weakest element: {_name(net, net.index[weakest['id']])}, {rating}"


def _bottleneck_label(tables: Tables, bottleneck: pd.Series) -> Label:
    """Such as "2. entry: E 0.93". It has the segment's own colour, and says its own letter if it causes another."""
    net = tables.study.net
    segment = net.index[bottleneck["id"]]
    letter = tables.segments["los"].loc[bottleneck["id"]]

    rating = verdict(tables, bottleneck).replace("at x = ", "")
    if tables.several and pd.notna(letter) and letter != bottleneck["los_caused"]:
        rating = f"{letter}, {rating}"

    rank = str(bottleneck["rank"])
    name = shortened(_name(net, segment), LONGEST_NAME)
    if bottleneck.get("beyond_edge"):
        name = f"beyond {name}"

    return Label(
        segment,
        f"{rank}. {name}: {rating}",
        palette.LOS_OR_NOT_RATED[letter if pd.notna(letter) else palette.NOT_RATED],
        number=rank,
    )


def _name(net: Network, segment: int) -> str:
    """The id. A bare number would run into the rank before it, so it gets "no." and the segment's name."""
    segment_id = str(net.ids[segment])
    if segment_id.isdigit():
        return f"no. {segment_id} {net.texts('name')[segment]}".strip()

    return segment_id


def _result_overlays(tables: Tables, segments: pd.DataFrame) -> dict[Overlay, Mask]:
    """The impedance's dots show where a queue is likely. They would contradict followed or measured queues."""
    overlays = {}
    if not tables.study.settings.queues and not isinstance(tables.study, MeasuredStudy):
        overlays[QUEUE_DOTS] = segments["queue_prob"].to_numpy(float) >= QUEUE_SHOWN
    if "estimated" in segments and not has_speeds_alone(tables.study):
        overlays[ESTIMATE_DASHES] = segments["estimated"].to_numpy(bool)

    return overlays


# An imported network


def draw_network(net: Network, ax: Axes, may_resize: bool) -> None:
    """Each segment in the colour of its kind, with the ids that a demand table needs: of the entries and exits."""
    entries = _gate_labels(net, net.is_entry, ENTRY_COLOUR, START)
    exits = _gate_labels(net, net.is_end, EXIT_COLOUR, END)
    subtitle = f"{len(entries)} entries (blue labels) and {len(exits)} exits (orange labels)"

    gates = entries + exits
    if len(gates) > MOST_GATES:
        gates = _widest_main_gates(net, gates)
        subtitle += "; only main roads are labelled: see the GIS layer for the rest"

    theme = Theme(
        title=f"{net.name}: {len(net)} segments, {net.length_m.sum() / 1000:,.1f} km",
        subtitle=subtitle,
        legend_title="Kind",
        categories=object_array(net.kind_name(segment) for segment in range(len(net))),
        colours=palette.KIND,
        labels=gates,
        focus=_middle_of_interchange(net),
    )
    draw_map(net, theme, ax, may_resize)


def _gate_labels(net: Network, is_gate: Mask, colour: str, place: float) -> list[Label]:
    labels = []
    for segment in net.order.tolist():
        if is_gate[segment]:
            labels.append(Label(segment, shortened(net.ids[segment], LONGEST_NAME), colour, place))

    return labels


def _widest_main_gates(net: Network, gates: list[Label]) -> list[Label]:
    on_main_roads = [gate for gate in gates if not net.is_collector[gate.segment]]
    widest_first = sorted(on_main_roads, key=lambda gate: net.lanes[gate.segment], reverse=True)
    return widest_first[:MOST_MAIN_GATES]


def _middle_of_interchange(net: Network) -> int | None:
    collector_weaves = where_true(net.is_collector & net.is_weave)
    if 0 < len(collector_weaves) <= WEAVES_OF_A_CLOVERLEAF:
        return collector_weaves[0]

    return None


# The differences between two results


def draw_differences(net: Network, table: pd.DataFrame, sides: str, ax: Axes, may_resize: bool) -> None:
    """The network of b, coloured by how each letter changes from a. `sides` says what a and b are."""
    segments = table.loc[net.ids.tolist()]

    counts = table["verdict"].value_counts()
    tally = ", ".join(f"{counts[change]} {change}" for change in palette.VERDICT if change in counts)

    colours = dict(palette.VERDICT)
    del colours["only in a"]
    if palette.NOT_RATED not in counts:
        del colours[palette.NOT_RATED]

    theme = Theme(
        title=f"Segments: {tally}",
        subtitle=f"{sides} · letters are those of b",
        legend_title="From a to b",
        categories=segments["verdict"].to_numpy(object),
        colours=colours,
        letters=segments["los_b"].fillna("").to_numpy(object),
        labels=_largest_change_labels(net, segments),
    )
    draw_map(net, theme, ax, may_resize)


def _largest_change_labels(net: Network, segments: pd.DataFrame) -> list[Label]:
    changed = segments[segments["verdict"].isin(["better", "worse"])]
    largest_first = np.argsort(-changed["x_change"].abs().to_numpy(), kind="stable")

    labels = []
    for _, change in changed.iloc[largest_first[:MOST_CHANGES_LABELLED]].iterrows():
        text = f"{shortened(change['id'], LONGEST_NAME)}: {change['los_a']} to {change['los_b']}"
        labels.append(Label(net.index[change["id"]], text, palette.VERDICT[change["verdict"]]))

    return labels
