"""What a result says of how it was rated. These sentences open its assumptions."""

from corridor.errors import listing
from corridor.events.with_events import WithEvents
from corridor.measured.flows import WithStorage
from corridor.methods.overlay import Overlay
from corridor.read.traffic.period_rules import length_text
from corridor.result.measured_answer import measured_statements
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_answer import queue_statements
from corridor.result.queue_study import QueueStudy
from corridor.result.study import Study
from corridor.sources import SegmentGraph

COLUMNS_OF_AN_IMPORT = ("road", "km")
"""An import writes these for the user, so there is no need to say that they are not used."""


def statements_of(study: Study, on_the_traffic: list[str], on_a_fit: list[str], graph: SegmentGraph) -> list[str]:
    """`on_the_traffic` say how that was read, and `on_a_fit` what was fitted, if the network comes from a fit."""
    statements = [_method_statement(study), *on_the_traffic, *_period_statements(study)]
    if isinstance(study.demand, WithEvents):
        statements += study.demand.statements
    if isinstance(study, MeasuredStudy):
        statements += measured_statements(study)

    return [*statements, *on_a_fit, *_network_statements(study, graph)]


def _method_statement(study: Study) -> str:
    if not study.has_volumes:
        return "Without volumes, no manual rates the road. The only letter is F, where traffic was measured to be slow."

    title = study.method.title
    impedance = study.settings.impedance
    if impedance:
        return (
            f"Rated by {title}, with our extension of Wu and Lemke's queue impedance: {impedance.hours:g} h to "
            f"grow, k = {impedance.k:g} (not calibrated), {impedance.density:g} pc/km a lane."
        )

    if isinstance(study.method, Overlay):
        title += ", and by HBS 2015 where that does not apply"

    if study.settings.queues:
        return f"Rated by {title}."

    return f"Rated by {title}; queues between segments are not taken into account."


def _period_statements(study: Study) -> list[str]:
    periods = study.periods
    if len(periods) == 1:
        return []
    if isinstance(study, QueueStudy):
        return queue_statements(study)

    length = "an hour (see --period-minutes)" if periods.lengths is None else length_text(periods.lengths)
    if not study.has_volumes:
        return [f"The speeds are of {len(periods)} periods of {length}."]

    demand = study.demand.without_events if isinstance(study.demand, WithEvents) else study.demand
    if isinstance(demand, WithStorage):
        return [f"{len(periods)} periods of {length} are rated. The counts are balanced with what the queues stored."]

    return [f"{len(periods)} periods of {length} are rated independently: queues do not carry over."]


def _network_statements(study: Study, graph: SegmentGraph) -> list[str]:
    statements = []
    if graph.graph.get("imported"):
        statements.append(
            f"The roads were cut into segments by rule, to be checked on a map: {graph.graph['imported']}."
        )

    places = study.demand.stations
    used = (*COLUMNS_OF_AN_IMPORT, *(places.used_columns if places else ()))
    unused = [name for name in study.net.other if name not in used]
    if unused:
        statements.append(f"These columns are passed on but not used: {listing(unused, 12)}.")

    return statements
