"""The types of what users pass in."""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import networkx as nx
import pandas as pd

FilePath: TypeAlias = str | os.PathLike[str]

TableSource: TypeAlias = FilePath | pd.DataFrame
"""A file, FILE#LAYER, or a DataFrame."""

TableSources: TypeAlias = TableSource | Sequence[TableSource]
"""One table or several. For counts and speeds, a path may also be a folder or an archive."""

ParameterSources: TypeAlias = TableSource | Sequence[TableSource] | None
"""The user's own tables of junction types or basic capacities: none, one or several."""

if TYPE_CHECKING:
    # Nodes may be of any type. The stubs want that said, and networkx itself takes no type argument.
    SegmentGraph: TypeAlias = nx.DiGraph[Any]
else:
    SegmentGraph = nx.DiGraph

NetworkSource: TypeAlias = TableSource | SegmentGraph
"""A graph or table of segments, or raw roads: an OSM file, a GMNS folder, a link table or an OSMnx graph."""

Progress: TypeAlias = Callable[[str, float], None]
"""Is called with a task's name and the share of it that is done."""
