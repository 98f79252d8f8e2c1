"""The types of what users pass in."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import networkx as nx
import pandas as pd

FilePath: TypeAlias = str | os.PathLike[str]

TableSource: TypeAlias = FilePath | pd.DataFrame
"""A file, FILE#LAYER, or a DataFrame."""

if TYPE_CHECKING:
    # Nodes may be of any type. The stubs want that said, and networkx itself takes no type argument.
    SegmentGraph: TypeAlias = nx.DiGraph[Any]
else:
    SegmentGraph = nx.DiGraph

NetworkSource: TypeAlias = TableSource | SegmentGraph
"""A graph or table of segments, or raw roads: an OSM file, a GMNS folder, a link table or an OSMnx graph."""

Progress: TypeAlias = Callable[[str, float], None]
"""Is called with a task's name and the share of it that is done."""
