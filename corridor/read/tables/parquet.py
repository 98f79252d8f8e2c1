"""Parquet and GeoParquet."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from corridor import limits
from corridor.read.tables.frames import from_frame
from corridor.read.tables.table import Expected, Table

if TYPE_CHECKING:
    from pyarrow.parquet import FileMetaData

MOST_CELLS = limits.CELLS // 4
"""A small Parquet file can hold a huge table, and all of it is in memory at once."""

MOST_UNPACKED_BYTES = 4 * limits.UNPACKED_BYTES
"""More than for text, since Parquet's figures need no converting."""


def read_parquet(path: Path, expected: Expected) -> Table:
    import pyarrow.parquet

    # The libraries get an open file: in a path they would take '~' for the home folder, and 'file:' for a URI.
    with path.open("rb") as file, pyarrow.parquet.ParquetFile(file) as parquet:
        _check_size(path.name, parquet.metadata, expected)

        frame: pd.DataFrame
        if _has_geometry(parquet.metadata):
            import geopandas

            frame = geopandas.read_parquet(file)  # type: ignore[arg-type]  # The stubs know only paths.
        else:
            # These options free each column as it is converted, which halves the memory needed.
            frame = parquet.read().to_pandas(split_blocks=True, self_destruct=True)

    return from_frame(path.name, frame, expected)


def _check_size(name: str, metadata: "FileMetaData", expected: Expected) -> None:
    expected.limit_rows(name, metadata.num_rows)
    limits.enforce(name, metadata.num_rows * metadata.num_columns, MOST_CELLS, "cells")

    unpacked_bytes = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
    limits.enforce(name, unpacked_bytes, MOST_UNPACKED_BYTES, "bytes unpacked")


def _has_geometry(metadata: "FileMetaData") -> bool:
    entries = metadata.metadata or {}
    return b"geo" in entries
