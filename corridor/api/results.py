"""What `evaluate` returns."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property, partial
from typing import Any

import pandas as pd

from corridor.api.arguments import Target, letter, one_of, positive
from corridor.arrays import Array
from corridor.errors import CorridorError
from corridor.network import routes
from corridor.report import write
from corridor.report.files import GIS, PICTURES, TABLES, check_target
from corridor.report.write import Draw
from corridor.result.tables import Tables

RESULT_FORMATS = (*GIS, *TABLES, ".graphml", ".json", ".html", *PICTURES)
Route = tuple[str, str] | None


class Result:
    """A rated network. Its tables are built when they are first asked for."""

    def __init__(self, tables: Tables) -> None:
        self._tables, self._study = tables, tables.study

    @cached_property
    def weakest(self) -> Any:
        """The first bottleneck: a pandas Series."""
        return self._tables.weakest[0].copy()

    @cached_property
    def bottlenecks(self) -> Any:
        """A DataFrame of the segments that cause a letter, worst first, each when it causes its worst."""
        return self._tables.bottlenecks.copy()

    @cached_property
    def segments(self) -> Any:
        """A GeoDataFrame of all segments by id, each in its worst period."""
        return self._tables.with_geometry(self._tables.segments)

    @cached_property
    def periods(self) -> Any:
        """A DataFrame of every segment in every period."""
        return self._tables.periods.copy()

    @cached_property
    def counts(self) -> Any:
        """A DataFrame of each count, its fitted flow, its GEH and whether it looks faulty; None without counts."""
        return self._tables.counts

    @property
    def warnings(self) -> list[str]:
        """What looked wrong in the input."""
        return list(self._study.warnings)

    @property
    def assumptions(self) -> list[str]:
        """What the whole result rests on. Each segment's own are in its `notes`."""
        return list(self._tables.statements)

    def explain(self, id: str, period: Any = None) -> str:
        """A segment's worksheet as text, by default for its worst period."""
        from corridor.result.explain import worksheet_text

        i = routes.find(self._study.net, id)
        when = self._study.worst_period[i] if period is None else self._study.periods.find(period)
        return worksheet_text(self._tables, i, int(when))

    def route(self, start: str | None = None, end: str | None = None) -> Any:
        """A DataFrame of a route in each period; by default the road through the weakest element.

        With the HCM it has the facility's speed, density, travel time and letter; otherwise the worst letter.
        """
        from corridor.result.route import summarise

        return summarise(self._tables, self._path(None if start is None and end is None else (str(start), str(end))))

    def headroom(self, target: str = "D", *, growth_pct: float | None = None, base_year: int | None = None) -> Any:
        """A DataFrame of the growth in demand at which each segment passes `target` and capacity, first to fail first.

        With `growth_pct` a year it has the years too, counted from `base_year` or from this one.
        """
        from corridor.design.headroom import headroom

        positive("--growth", growth_pct, 100, optional=True)
        return headroom(self._study, letter(target), growth_pct, base_year or date.today().year)

    def hidden(self, target: str = "D") -> Any:
        """A DataFrame of the flow that gets past overloaded elements, and of the failures that this hides."""
        from corridor.design.hidden import hidden

        return hidden(self._study, letter(target))

    def fixes(self, target: str = "D", *, top: int = 10) -> Any:
        """A DataFrame of the measures that bring each of the `top` bottlenecks to `target`, smallest first.

        A row's `changes` can be applied with `networkx.set_node_attributes(graph, changes)`.
        """
        from corridor.design.fixes import fixes

        positive("top", top, 1e9)
        return fixes(self._study, letter(target), int(top))

    def plot(self, ax: Any = None, *, kind: str = "map", route: Route = None, period: Any = None) -> Any:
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
        path: Target,
        *,
        kind: str = "map",
        route: Route = None,
        period: Any = None,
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

        target = check_target(path, RESULT_FORMATS, () if overwrite else self._tables.inputs)
        suffix, extra = target.suffix.lower(), tables or {}
        if suffix in PICTURES:
            write.write_picture(self._drawing(kind, route, period), target)
        elif suffix == ".html":
            from corridor.report.html import report_html

            write.write_text(report_html(self._tables, extra, self._path(route)), target)
        elif suffix == ".json":
            write.write_text(to_json(self._tables, extra), target)
        else:
            write.write_export(to_export(self._tables, extra), target)

    def _path(self, route: Route) -> Array:
        net = self._study.net
        return routes.between(net, *route) if route else routes.through(net, self._study.ranked[0])

    def _drawing(self, kind: str, route: Route, period: Any) -> Draw:
        from corridor.report.pictures import along, themes

        study, kind = self._study, one_of("kind", kind, ("map", "strip", "heatmap"))
        if kind == "strip":
            when = study.peak[study.ranked[0]] if period is None else study.periods.find(period)
            return partial(along.draw_strip, self._tables, self._path(route), int(when))
        if period is not None:
            raise CorridorError("A map or heat map shows all periods. To show one, evaluate it alone with --between.")
        if kind == "map":
            return partial(themes.draw_result, self._tables)
        if not self._tables.several:
            raise CorridorError("A heat map needs several periods. Give --demand or --counts with a period column.")
        return partial(along.draw_heat_map, self._tables, self._path(route))

    def __repr__(self) -> str:
        from corridor.report.summary import bullets, summary

        return summary(self._tables) + f"\n\nWarnings\n{bullets(self.warnings)}" * bool(self.warnings)

    def _repr_html_(self) -> str:
        from corridor.report.html import notebook_html

        return notebook_html(self._tables)
