"""Reads FREEVAL's text file into a graph that brings its own demand."""

from pathlib import Path

from corridor import limits
from corridor.errors import CorridorError, Log
from corridor.read.freeval import managed, roads
from corridor.read.freeval.blocks import Blocks
from corridor.read.freeval.lane_groups import GENERAL_LANES, MANAGED_LANES, LaneGroup
from corridor.read.freeval.tables import Tables
from corridor.read.freeval.traffic import put_traffic
from corridor.read.roads.links import Selection
from corridor.read.roads.segment_table import to_graph
from corridor.read.tables.encoding import decode
from corridor.read.tables.files import explaining
from corridor.read.tables.frames import from_frame
from corridor.read.tables.table import Expected, FileOptions
from corridor.sources import SegmentGraph

FFS_IS_GIVEN, HAS_MANAGED_LANES = 5, 7

ESTIMATED_FFS = "the free-flow speed is estimated from lane width, clearance and ramp density"

ROWS_OF_SEGMENTS = Expected("segments", lambda header: True, limits.SEGMENTS)


def read_freeval(path: Path, selection: Selection, options: FileOptions, log: Log) -> SegmentGraph:
    """The general lanes' ids are s1, s2 and so on, and the managed lanes' m1, m2.

    `graph.graph["demand"]` is the demand by period, and `graph.graph["counted"]` the date of its counts.
    """
    if selection != Selection():
        raise CorridorError(f"{path.name} holds one facility of FREEVAL's: roads cannot be selected from it.")

    with explaining(path):
        limits.enforce(path.name, path.stat().st_size, limits.TABLE_BYTES, "bytes")
        content = path.read_bytes()

    # Only the project's name, which is not used, can hold other letters than ASCII. So a guess needs no warning.
    blocks = Blocks(path.name, decode(content, path.name, options.encoding, Log()))
    tables = _tables(blocks)
    tables.warn_of_departures(log)

    table = from_frame(path.name, tables.segments().dropna(axis="columns", how="all"), ROWS_OF_SEGMENTS)
    table.places = [f"{path.name}, segment '{segment_id}'" for segment_id in tables.rows]
    graph = to_graph(table, FileOptions(), log)

    graph.graph["demand"] = tables.demand()
    graph.graph["counted"] = blocks.date_of_the_counts()
    return graph


def _tables(blocks: Blocks) -> Tables:
    tables = Tables(blocks)
    general = LaneGroup(blocks, GENERAL_LANES)
    has_managed_lanes = HAS_MANAGED_LANES in blocks and blocks.figure(HAS_MANAGED_LANES)
    managed_lanes = LaneGroup(blocks, MANAGED_LANES) if has_managed_lanes else None
    managed.check_openings(blocks, general, managed_lanes)

    if blocks.figure(FFS_IS_GIVEN):
        ffs = blocks.by_period(GENERAL_LANES.ffs)
    else:
        ffs = roads.estimated_ffs(blocks, general)
        for segment_id in general.ids:
            tables.depart(segment_id, ESTIMATED_FFS)

    roads.put_segments(blocks, general, ffs, tables)
    roads.put_ramps(blocks, general, tables)
    roads.put_meters(blocks, general, tables)

    if managed_lanes:
        roads.put_segments(blocks, managed_lanes, blocks.by_period(MANAGED_LANES.ffs), tables)
        roads.put_ramps(blocks, managed_lanes, tables)
        managed.put_side_by_side(blocks, general, managed_lanes, tables)

    put_traffic(blocks, general, managed_lanes, tables)
    return tables
