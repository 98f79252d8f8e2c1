"""corridor import"""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

from typer import Argument, Option

import corridor
from corridor.cli import console
from corridor.cli import options as o
from corridor.errors import Log

if TYPE_CHECKING:
    import pandas as pd

    from corridor.network.model import Network


HOLDS_THE_REVIEW = {".gpkg": "layer", ".xlsx": "sheet"}
"""Beside any other format comes NAME.review.csv."""


class Written(NamedTuple):
    """The files of an import."""

    table: Path
    map: Path
    templates: list[Path]
    review: Path | None
    """The list of guesses, where it needs a file of its own."""
    is_filled_in: bool = False


def import_(
    source: Annotated[
        str, Argument(metavar="SOURCE", help="An OSM file, a GMNS folder, a link table or layer, or FREEVAL's file.")
    ],
    output: Annotated[str, Option("--output", "-o", metavar="NETWORK", help="The segment table, such as roads.gpkg.")],
    keep: Annotated[
        str | None, Option("--keep", metavar="OLD", help="An earlier import, whose corrections are carried over.")
    ] = None,
    bbox: o.Bbox = None,
    ref: o.Ref = None,
    trunk: o.Trunk = False,
    mainline: o.Mainline = None,
    ramps: o.Ramps = None,
    snap: o.Snap = 1.0,
    layer: o.Layer = None,
    crs: o.Crs = None,
    column: o.Column = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    date_order: o.DateOrder = None,
) -> None:
    """Cut raw roads into a segment table.

    Beside it come NAME.demand.csv and NAME.movements.csv, one of which is to be filled in, and a map NAME.png.
    What was guessed is listed in the layer or sheet `review`, or else in NAME.review.csv.
    From FREEVAL's text file, NAME.demand.csv comes filled in.
    """
    from corridor.api.networks import SEGMENT_TABLE_FORMATS
    from corridor.network.compile import compile_graph
    from corridor.network.segmenter.build import summary
    from corridor.report.files import check_target
    from corridor.report.review import review_table, review_text

    path = check_target(output, SEGMENT_TABLE_FORMATS)
    options = o.file_options(
        layer=layer, crs=crs, column=column, encoding=encoding, decimal=decimal, date_order=date_order
    )

    with console.progress(at_once=True) as progress:
        graph = corridor.import_network(
            source,
            bbox=o.bounding_box(bbox),
            ref=ref,
            trunk=trunk,
            mainline=mainline,
            ramps=ramps,
            snap_m=snap,
            keep=keep,
            options=options,
            progress=progress,
        )
        net = compile_graph(graph, Log())

        progress("Writing", 0)
        check_target(path, SEGMENT_TABLE_FORMATS, graph.graph.get("paths", ()), has_overwrite=False)
        about_files = Log()
        review = review_table(net)
        written = _write_files(net, review, graph.graph.get("demand"), path, about_files)

    console.warn(graph.graph["warnings"])
    console.warn(about_files.warnings)
    print(f"{summary(graph)}; {net.is_entry.sum()} entries and {net.is_end.sum()} exits.")
    if keep is not None:
        print(graph.graph["kept"])
        _write_misfits(graph.graph["not_kept"], path)

    if len(review):
        where = written.review or f"the {HOLDS_THE_REVIEW[path.suffix.lower()]} review of {path}"
        print(review_text(review, str(where)))

    _print_next_step(written)


def _write_files(
    net: "Network", review: "pd.DataFrame", demand: "pd.DataFrame | None", path: Path, log: Log
) -> Written:
    """Write the segment table, and beside it the templates, the list of guesses and the map."""
    from corridor.report.export import Export
    from corridor.report.formats.text import csv_bytes
    from corridor.report.network_files import demand_template, movement_template, network_export
    from corridor.report.pictures.themes import draw_network
    from corridor.report.side_files import SideFiles
    from corridor.report.write import png_bytes, write_export

    write_export(replace(network_export(net), is_import=True, warn=log.warn), path)

    picture = png_bytes(partial(draw_network, net))
    side_files = SideFiles(path.with_suffix(".png"), log.warn)
    if demand is not None:
        demand_path = side_files.write_or_rename(csv_bytes(Export(demand)), path.with_suffix(".demand.csv"))
        return Written(path, side_files.write_map(picture), [demand_path], review=None, is_filled_in=True)

    templates = {
        path.with_suffix(".demand.csv"): demand_template(net),
        path.with_suffix(".movements.csv"): movement_template(net),
    }

    written_templates = []
    for template_path, template in templates.items():
        if template is None:
            continue

        if side_files.write(csv_bytes(Export(template)), template_path):
            written_templates.append(template_path)
        else:
            log.warn(
                f"{template_path} is filled in or changed, and was left as it is. Delete it to get a new template."
            )

    review_path = None
    usual_path = path.with_suffix(".review.csv")
    if path.suffix.lower() not in HOLDS_THE_REVIEW and len(review):
        review_path = side_files.write_or_rename(csv_bytes(Export(review)), usual_path)
    elif usual_path.exists():
        # An earlier import's list must not pass for this one's.
        side_files.write(csv_bytes(Export(review)), usual_path)

    return Written(path, side_files.write_map(picture), written_templates, review_path)


def _write_misfits(misfits: list[dict[str, str]], table_path: Path) -> None:
    """An earlier list is never replaced: the next import no longer knows what this one left out."""
    import pandas as pd

    from corridor.report.export import Export
    from corridor.report.files import write_bytes
    from corridor.report.formats.text import csv_bytes

    if not misfits:
        return

    content = csv_bytes(Export(pd.DataFrame(misfits)))
    path = table_path.with_suffix(".not_kept.csv")
    number = 1
    while os.path.lexists(path) and not (path.is_file() and path.read_bytes() == content):
        number += 1
        path = table_path.with_suffix(f".not_kept{number}.csv")

    write_bytes(content, path)
    print(f"What was not carried over is listed in {path}.")


def _print_next_step(written: Written) -> None:
    files = [written.table, written.map, *written.templates]
    print(f"Wrote {', '.join(map(str, files))}.")

    if written.templates:
        command = f"corridor evaluate {written.table} --demand {written.templates[-1]}"
        first = "Check the map" if written.is_filled_in else "Check the map, fill in one template"
        print(f"{first}, then run: {command}")
