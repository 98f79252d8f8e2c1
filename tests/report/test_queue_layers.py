"""The GeoPackage's layers that play through time."""

import geopandas
import pandas as pd
import pytest
import shapely

import corridor
from corridor.report import queue_layers
from tests.helpers import warned
from tests.report.gis import add_users_layer, has_users_layer, in_qgis, layer_names, sql, sql_in_gdal

UTM = 25832
RUSH = (2000, 5200, 3000, 1000)
TIMES = ("07:00", "07:15", "07:30", "07:45")


@pytest.fixture(scope="module")
def morning():
    return corridor.evaluate(corridor.sample("cloverleaf"), corridor.sample("cloverleaf.morning"), queues=True)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "queues.gpkg"


def lane_drop(periods=TIMES, volumes=RUSH, **options):
    """Three lanes run north for 6 km and east for 500 m, and then one ends. The ids look like numbers."""
    lines = [
        shapely.LineString([(500_000, 5_800_000), (500_000, 5_806_000), (500_500, 5_806_000)]),
        shapely.LineString([(500_500, 5_806_000), (501_500, 5_806_000)]),
    ]
    columns = {"id": ["007", "1e3"], "kind": "basic", "lanes": [3, 2], "length_m": [6500, 1000], "to": ["1e3", None]}
    road = geopandas.GeoDataFrame(columns, geometry=lines, crs=UTM)
    return corridor.evaluate(road, pd.DataFrame({"period": periods, "007": volumes}), queues=True, **options)


def written_queues(result, path):
    result.write(path)
    return geopandas.read_file(path, layer="queues")


def test_each_queue_is_a_line_with_the_figures_of_its_period(morning, path):
    expected = morning.periods[morning.periods["queue_m"] > 0].set_index(["period", "id"]).sort_index()

    queues = written_queues(morning, path).set_index(["period", "id"]).sort_index()

    assert list(queues.index) == list(expected.index)
    for name in ("cause", "queue_m", "queue_veh", "waiting_veh", "delay_h", "speed_kmh"):
        assert list(queues[name]) == list(expected[name])


def test_a_line_is_cut_to_its_queue_from_the_downstream_end(path):
    queues = written_queues(lane_drop(), path)

    assert queues["queue_m"].max() > 500, "round the bend"
    assert list(queues.length) == pytest.approx(list(queues["queue_m"]), rel=1e-3)
    for line in queues.geometry:
        assert line.coords[-1] == pytest.approx((500_500, 5_806_000), abs=0.01)

    assert (set(queues["id"]), set(queues["cause"])) == ({"007"}, {"1e3"})


@pytest.mark.parametrize(
    ("periods", "options", "start"),
    [
        (TIMES, {}, "2000-01-01 07:15"),
        (("23:45", "00:00", "00:15", "00:30"), {}, "2000-01-02 00:00"),
        ([f"2025-06-03 {time}" for time in TIMES], {}, "2025-06-03 07:15"),
        ((5, 6, 7, 8), {"period_minutes": 15}, "2000-01-01 00:15"),
        ((1, 5, 6, 7), {"period_minutes": 15}, "2000-01-01 01:00"),
    ],
)
def test_every_kind_of_period_gets_date_times(path, periods, options, start):
    first = written_queues(lane_drop(periods, **options), path).iloc[0]

    assert first["start"] == pd.Timestamp(start)
    assert first["end"] == pd.Timestamp(start) + pd.Timedelta(minutes=15)


def test_the_speed_has_the_unit_of_the_tables(path):
    assert "speed_mph" in written_queues(lane_drop(method="hcm"), path)
    assert "speed_kmh" in written_queues(lane_drop(method="hcm", units="metric"), path)


def test_vehicles_outside_the_network_are_a_point_at_their_entry(morning, path):
    morning.write(path)

    waiting = geopandas.read_file(path, layer="waiting")

    assert set(waiting["id"]) == {"W-in"}
    assert waiting["waiting_veh"].max() == morning.periods["waiting_veh"].max()


def test_without_any_queue_the_layer_is_empty(path):
    assert len(written_queues(lane_drop(volumes=[1000] * 4), path)) == 0
    assert sql(path, "SELECT geometry_type_name FROM gpkg_geometry_columns WHERE table_name = 'queues'") == [
        ("LINESTRING",)
    ]
    assert "waiting" not in layer_names(path)


def test_our_layers_go_when_the_file_is_rewritten_without_queues(morning, path):
    morning.write(path)

    corridor.evaluate(corridor.sample("cloverleaf")).write(path)

    assert not {"queues", "waiting"} & layer_names(path)
    assert sql(path, "SELECT f_table_name FROM layer_styles ORDER BY 1") == [("bottlenecks",), ("segments",)]
    assert list(path.parent.iterdir()) == [path]


def test_a_users_layer_called_queues_stays(path):
    add_users_layer(path, "Queues")
    result = lane_drop()

    result.write(path)
    assert warned(result, "the new one is called 'corridor_queues'")
    assert sql(path, "SELECT f_table_name FROM layer_styles WHERE styleQML LIKE '%<temporal%'") == [
        ("corridor_queues",)
    ]

    corridor.evaluate(corridor.sample("cloverleaf")).write(path)
    assert has_users_layer(path, "Queues")
    assert "corridor_queues" not in layer_names(path)


def test_our_layer_stays_once_the_user_has_changed_it(path):
    lane_drop().write(path)
    sql_in_gdal(path, "UPDATE queues SET cause = 'mine'")

    corridor.evaluate(corridor.sample("cloverleaf")).write(path)

    assert sql(path, "SELECT DISTINCT cause FROM queues") == [("mine",)]


def test_too_many_queues_are_left_out_with_a_warning(path, monkeypatch):
    monkeypatch.setattr(queue_layers, "MOST_QUEUE_ROWS", 1)
    result = lane_drop()

    result.write(path)

    assert "queues" not in layer_names(path)
    assert warned(result, "The layer of queues is left out")


@pytest.mark.parametrize("time_zone", ["UTC", "America/Los_Angeles"])
def test_qgis_plays_the_queues_at_their_local_times(morning, path, monkeypatch, time_zone):
    morning.write(path)
    monkeypatch.setenv("TZ", time_zone)
    times = ("06:45", "07:00", "08:00")
    layers = [f"{path}|layername={name}" for name in ("segments", "queues", "waiting")]

    frames = in_qgis("play", path.parent, ",".join(f"2000-01-01T{time}:00" for time in times), *layers)

    for time, (_, queued, waiting) in zip(times, frames, strict=True):
        rows = morning.periods[morning.periods["period"] == time]
        assert queued == sorted(rows.loc[rows["queue_m"] > 0, "id"])
        assert waiting == sorted(rows.loc[rows["waiting_veh"] > 0, "id"])

    pictures = {picture.read_bytes() for picture in path.parent.glob("*.png")}
    assert len(pictures) == len(times)
