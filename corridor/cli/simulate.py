"""corridor simulate"""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import corridor
from corridor.cli import console, options

if TYPE_CHECKING:
    from corridor.sources import NetworkSource


def simulate(
    network: Annotated[str, Argument(metavar="NETWORK", help="A segment table, or anything that import takes.")],
    demand: options.Demand = None,
    events: options.Events = None,
    counts: options.Counts = None,
    speeds: options.Speeds = None,
    stations: options.Stations = None,
    counts_at: options.CountsAt = None,
    keep_suspect: options.KeepSuspect = False,
    seeds: Annotated[int, Option(metavar="N", help="How often to simulate, with the seeds 1 to N.")] = 3,
    method: options.Method = None,
    output: options.Outputs = None,
    json: options.Json = False,
    heatmap: Annotated[
        str | None, Option(metavar="FILE", help="Draw SUMO's speeds beside the wave model's, by time and distance.")
    ] = None,
    route: Annotated[options.Pair, Option(metavar="FROM TO", help="Draw the heat map along this route.")] = None,
    keep: Annotated[str | None, Option(metavar="FOLDER", help="Leave a project for sumo-gui here.")] = None,
    impedance: options.Impedance = True,
    parameters: options.Parameters = None,
    default: options.Default = None,
    per_period: options.PerPeriod = False,
    period_minutes: options.PeriodMinutes = None,
    between: options.Between = None,
    average: options.Average = False,
    design_hour_factor: options.DesignHour = None,
    direction_factor: options.DirectionFactor = None,
    bbox: options.Bbox = None,
    ref: options.Ref = None,
    trunk: options.Trunk = False,
    mainline: options.Mainline = None,
    ramps: options.Ramps = None,
    snap: options.Snap = options.DEFAULT_SNAP_M,
    layer: options.Layer = None,
    crs: options.Crs = None,
    column: options.Column = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
) -> None:
    """Check a result by microsimulation with SUMO.

    Writes .gpkg, .geojson, .shp, .fgb, .kml, .parquet, .csv, .xlsx, .json, .html, .png, .svg and .pdf.
    Exit status: 0 simulated, 2 bad input, or SUMO is missing or has failed.
    """
    from corridor.api.simulation import SIMULATION_FORMATS, check_before_simulating, simulate_result
    from corridor.report.files import PICTURES, check_target
    from corridor.report.simulation_files import simulation_json, simulation_summary
    from corridor.report.write import require_geometry

    outputs = [(heatmap, "heatmap")] if heatmap else []
    outputs += [(path, "map") for path in output or ()]
    for path, kind in outputs:
        check_target(path, SIMULATION_FORMATS if kind == "map" else PICTURES)
    check_before_simulating(seeds, keep)

    file_options = options.file_options(
        layer=layer, crs=crs, column=column, encoding=encoding, decimal=decimal, date_order=date_order
    )

    with console.progress() as progress:
        source: NetworkSource = network
        if bbox or ref or trunk or mainline or ramps or snap != options.DEFAULT_SNAP_M:
            source = corridor.import_network(
                network,
                bbox=options.bounding_box(bbox),
                ref=ref,
                trunk=trunk,
                mainline=mainline,
                ramps=ramps,
                snap_m=snap,
                options=file_options,
                progress=progress,
            )

        result = corridor.evaluate(
            source,
            demand,
            method,
            events=events,
            counts=options.count_files(counts),
            speeds=options.count_files(speeds),
            stations=stations,
            counts_at=options.counts_at(counts_at),
            keep_suspect=keep_suspect,
            impedance=impedance,
            parameters=parameters,
            defaults=options.assignments("default", default),
            units="metric",
            per_period=per_period,
            period_minutes=period_minutes,
            between=between or None,
            average=average,
            design_hour_factor=design_hour_factor,
            direction_factor=direction_factor,
            options=file_options,
            progress=progress,
        )

        # What would stop a file from being written is refused before the long work starts.
        result._path(*route or ())
        for path, _ in outputs:
            target = check_target(path, SIMULATION_FORMATS, result._tables.inputs, has_overwrite=False)
            require_geometry(target, result._study.net.lines is not None)

        simulation = simulate_result(result, seeds, keep, progress)
        for path, kind in outputs:
            simulation.write(path, kind=kind, route=route or None)

    console.warn(simulation.warnings)
    print(simulation_json(simulation._found) if json else simulation_summary(simulation._found))

    for path, _ in outputs:
        console.tell(f"Wrote {path}")
    if keep is not None:
        console.tell(f"Kept SUMO's files in {keep}: open a .sumocfg file there in sumo-gui")
