"""What a network brings along, for where the user gives none: a method, and with FREEVAL's file a demand."""

import pandas as pd

from corridor.api.arguments import one_of
from corridor.errors import CorridorError, Log, listing
from corridor.methods.registry import METHODS
from corridor.read.tables.cells import text_of
from corridor.sources import SegmentGraph, TableSource

USUAL_METHOD = "hbs"

FLOW_SUFFIXES = ("period", "volume", "ramp_to_ramp")


def default_method(graph: SegmentGraph) -> str:
    """That of the column `default_method`, else the HBS."""
    named = {text_of(row.get("default_method")).lower() for row in graph.nodes.values()} - {""}
    if len(named) > 1:
        raise CorridorError(
            f"{graph.name or 'the network'}: default_method is {listing(sorted(named))} in different rows. Make them "
            "the same, or give --method."
        )

    return one_of("default_method", named.pop(), METHODS) if named else USUAL_METHOD


def demand_to_rate(graph: SegmentGraph, demand: TableSource | None, has_counts: bool, log: Log) -> TableSource | None:
    """The user's demand or counts replace all that the network's file gives by period."""
    own_demand = graph.graph.get("demand")
    if not isinstance(own_demand, pd.DataFrame):
        return demand

    if demand is None and not has_counts:
        return own_demand

    lost = [header for header in own_demand.columns if not header.endswith(FLOW_SUFFIXES)]
    if lost:
        log.warn(f"{graph.name}: its demand is replaced by yours, and with it {listing(lost)}, which change by period.")

    return demand
