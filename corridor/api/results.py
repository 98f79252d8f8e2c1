"""What `evaluate` returns."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property, partial
from typing import TYPE_CHECKING

import pandas as pd

from corridor.api.arguments import letter, one_of, positive
from corridor.arrays import Ints
from corridor.errors import CorridorError
from corridor.network import routes
from corridor.report import write
from corridor.report.files import GIS, PICTURES, TABLES, check_target
from corridor.report.queue_route import along_the_measured_queue, along_the_worst_queue
from corridor.report.station_table import station_table
from corridor.report.write import Draw
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_study import QueueStudy
from corridor.result.tables import Tables
from corridor.sources import FilePath

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes

RESULT_FORMATS = (*GIS, *TABLES, ".graphml", ".json", ".html", *PICTURES)
PICTURE_KINDS = ("map", "strip", "heatmap")

MOST_YEARLY_GROWTH_PCT = 100
MOST_BOTTLENECKS = 1e9

Route = tuple[str, str] | None
"""The first and the last id."""


class Result:
    """A rated network. Its tables are built when they are first asked for."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._study = tables.study

    @cached_property
    def weakest(self) -> pd.Series:
        """The first bottleneck."""
        return self._tables.weakest.copy()

    @cached_property
    def bottlenecks(self) -> pd.DataFrame:
        """The segments that cause a letter, worst first, each when it causes its worst."""
        return self._tables.bottlenecks.copy()

    @cached_property
    def segments(self) -> "GeoDataFrame":
        """All segments by id, each in its worst period."""
        return self._tables.segments_with_geometry()

    @cached_property
    def periods(self) -> pd.DataFrame:
        """Every segment in every period."""
        return self._tables.periods.copy()

    @cached_property
    def counts(self) -> pd.DataFrame | None:
        """Each count, its fitted flow, its GEH and whether it looks faulty; None without counts."""
        return self._tables.counts

    @cached_property
    def stations(self) -> pd.DataFrame | None:
        """Each station's segment and distance, or why it was left out; None if the counts name only segments.

        Correct its column `segment`, and pass it to `evaluate` as `stations`.
        """
        return station_table(self._tables)

    @cached_property
    def disagreements(self) -> pd.DataFrame | None:
        """Where the manual and the measured speeds disagree, in both directions; None without speeds."""
        table = self._tables.disagreements
        return None if table is None else table.copy()

    @property
    def warnings(self) -> list[str]:
        """What looked wrong in the input, and what `write` kept of yours."""
        return list(self._study.warnings)

    @property
    def assumptions(self) -> list[str]:
        """What the whole result rests on. Each segment's own are in its `notes`."""
        return list(self._tables.statements)

    def explain(self, id: str, period: object = None) -> str:
        """A segment's worksheet as text, by default for its worst period."""
        from corridor.result.worksheets import worksheet_text

        study = self._study
        segment = routes.find(study.net, id)
        when = study.worst_period[segment] if period is None else study.periods.find(period)
        return worksheet_text(self._tables, segment, int(when))

    def route(self, start: str | None = None, end: str | None = None) -> pd.DataFrame:
        """A route in each period; by default the road through the weakest element, or along its queue.

        Without `end` it runs on to the end of its road, and without `start` it begins where its road does.
        With the HCM it has the facility's speed, density, travel time and letter; otherwise the worst letter.
        With queues it has the speed, travel time, length of queue and delay under every method.
        With speeds it has the measured travel time and speed, over the `measured_length_m` on which one is known.
        """
        from corridor.result.route import summarise

        return summarise(self._tables, self._path(start, end))

    def headroom(
        self, target: str = "D", *, growth_pct: float | None = None, base_year: int | None = None
    ) -> pd.DataFrame:
        """The growth in demand at which each segment passes `target` and capacity, first to fail first.

        With `growth_pct` a year it has the years too, counted from `base_year` or from this one.
        """
        from corridor.design.headroom import headroom

        self._require_volumes("--headroom")
        positive("--growth", growth_pct, MOST_YEARLY_GROWTH_PCT, optional=True)
        return headroom(self._study, letter(target), growth_pct, base_year or date.today().year)

    def hidden(self, target: str = "D") -> pd.DataFrame:
        """The flow that gets past overloaded elements, and the failures that this hides."""
        from corridor.design.hidden import hidden

        self._require_volumes("--hidden")
        return hidden(self._study, letter(target))

    def fixes(self, target: str = "D", *, top: int = 10) -> pd.DataFrame:
        """The measures that bring each of the `top` bottlenecks to `target`, smallest first.

        With queues, those that save delay are listed too, and all are ranked by `delay_saved_h`.
        On a fitted road each saving is also a range, from `delay_saved_low_h` to `delay_saved_high_h`.
        A row's `changes` can be applied with `networkx.set_node_attributes(graph, changes)`.
        """
        from corridor.design.fixes import fixes

        self._require_volumes("--fixes")
        positive("top", top, MOST_BOTTLENECKS)
        return fixes(self._study, letter(target), int(top))

    def plot(
        self, ax: "Axes | None" = None, *, kind: str = "map", route: Route = None, period: object = None
    ) -> "Axes":
        """Draw on Matplotlib axes, and return them.

        Args:
            ax: By default a new figure's.
            kind: "map", "strip" or "heatmap".
            route: The first and last id of a strip or heat map; by default the road through the weakest element.
            period: That of a strip; by default the one in which the weakest element is worst.
        """
        return write.plot(self._drawing(kind, route, period), ax)

    def write(
        self,
        path: FilePath,
        *,
        kind: str = "map",
        route: Route = None,
        period: object = None,
        tables: Mapping[str, pd.DataFrame] | None = None,
        overwrite: bool = False,
    ) -> None:
        """Write the format that the suffix names.

        Args:
            path: Ends in .gpkg, .geojson, .shp, .fgb, .kml, .parquet, .csv, .xlsx, .graphml, .json, .html, .png,
                .svg or .pdf.
            kind: For a picture, as in `plot`; so are `route` and `period`.
            tables: More tables by name, such as {"fixes": result.fixes()}, for .gpkg, .xlsx, .json and .html.
            overwrite: Allow `path` to be one of the inputs.
        """
        from corridor.report.result_files import to_export, to_json

        protected = () if overwrite else self._tables.inputs
        target = check_target(path, RESULT_FORMATS, protected)
        suffix = target.suffix.lower()
        more_tables = tables or {}

        if suffix in PICTURES:
            write.write_picture(self._drawing(kind, route, period), target)
        elif suffix == ".html":
            from corridor.report.html.pages import report_html

            write.write_text(report_html(self._tables, more_tables, self._path(*route or ())), target)
        elif suffix == ".json":
            write.write_text(to_json(self._tables, more_tables), target)
        else:
            write.write_export(to_export(self._tables, more_tables), target)

    def _require_volumes(self, option: str) -> None:
        """For the questions that rate the flows again."""
        study = self._study
        if not isinstance(study, MeasuredStudy):
            return

        if not study.has_volumes:
            raise CorridorError(f"{option} needs volumes, and {study.speeds.name} has only speeds. Give --counts too.")
        if study.jams:
            study.warn(
                f"{option} rates the flows by the manual, and knows nothing of the measured queues. Counts in a queue "
                "are below the demand, so its answer is too good there. Run corridor fit, and ask it of those tables."
            )

    def _path(self, start: str | None = None, end: str | None = None) -> Ints:
        net = self._study.net
        if start is None and end is None:
            return self._default_path()
        if end is None:
            return routes.onwards(net, start)
        if start is None:
            return routes.up_to(net, end)

        return routes.between(net, start, end)

    def _default_path(self) -> Ints:
        study = self._study
        if isinstance(study, MeasuredStudy) and study.jams:
            return along_the_measured_queue(study)
        if isinstance(study, QueueStudy) and study.heads.is_head.any():
            return along_the_worst_queue(study)

        return routes.through(study.net, study.ranked[0])

    def _drawing(self, kind: str, route: Route, period: object) -> Draw:
        from corridor.report.pictures import along, themes

        study = self._study
        kind = one_of("kind", kind, PICTURE_KINDS)

        if kind == "strip":
            when = study.caused.peak_period[study.ranked[0]] if period is None else study.periods.find(period)
            return partial(along.draw_strip, self._tables, self._path(*route or ()), int(when))

        if period is not None:
            raise CorridorError("A map or heat map shows all periods. To show one, evaluate it alone with --between.")
        if kind == "map":
            return partial(themes.draw_result, self._tables)

        if not self._tables.several:
            raise CorridorError("A heat map needs several periods. Give --demand or --counts with a period column.")
        return partial(along.draw_heat_map, self._tables, self._path(*route or ()))

    def __repr__(self) -> str:
        from corridor.report.summary import bullets, summary

        parts = [summary(self._tables)]
        if self.warnings:
            parts.append(f"Warnings\n{bullets(self.warnings)}")

        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        from corridor.report.html.pages import notebook_html

        return notebook_html(self._tables)
