"""FlatGeobuf and Parquet."""

import json
from pathlib import Path

from corridor.report.export import Export, uniform
from corridor.report.formats import gdal


def write_flatgeobuf(export: Export, path: Path) -> None:
    with gdal.workspace(path, ".fgb") as workspace:
        # An index would sort the rows by place, and refuse those without a line.
        workspace.write(export.geo_frame(), "FlatGeobuf", layer=export.layer, layer_options={"SPATIAL_INDEX": "NO"})


def write_parquet(export: Export, path: Path) -> None:
    """GeoParquet if there are lines, else plain Parquet."""
    table = uniform(export.table) if export.lines is None else export.geo_frame()
    table.attrs = {"corridor": json.dumps(export.info)}

    with path.open("wb") as file:
        table.to_parquet(file, index=False)
