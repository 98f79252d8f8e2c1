"""The table of stations, which the user can correct and pass back."""

import numpy as np
import pandas as pd

from corridor.report.export import uniform
from corridor.result.tables import Tables

COORDINATE_COLUMNS = ["longitude", "latitude"]


def station_table(tables: Tables) -> pd.DataFrame | None:
    places = tables.study.demand.stations
    if places is None or not places.has_stations:
        return None

    return pd.DataFrame(places.columns())


def as_points(stations: pd.DataFrame) -> pd.DataFrame:
    """The points take the place of the coordinates' columns, which would not follow when one is moved."""
    import geopandas
    import shapely

    from corridor.geo import LON_LAT

    lon_lat = stations[COORDINATE_COLUMNS].to_numpy()
    points = np.where(np.isnan(lon_lat).any(axis=1), np.array(None), np.asarray(shapely.points(lon_lat)))
    return geopandas.GeoDataFrame(uniform(stations.drop(columns=COORDINATE_COLUMNS)), geometry=points, crs=LON_LAT)
