"""Weather: HCM exhibits 11-20 and 11-21."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats
from corridor.errors import CorridorError, suggestion
from corridor.events.exhibits import exhibit

FFS_COLUMNS_MPH = (55, 60, 65, 70, 75)

WEATHER_KINDS = tuple(row["weather"] for row in exhibit("weather.csv"))
"""Any other weather changes nothing."""


class WeatherFactors(NamedTuple):
    caf: Floats
    saf: Floats


def weather_factors(kind: str, ffs_mph: Floats | float) -> WeatherFactors:
    """The factors on capacity and on free-flow speed: linear between the table's columns, and flat beyond them.

    >>> caf, saf = weather_factors("heavy_snow", 62.5)
    >>> print(f"{caf:.3f} {saf:.3f}")
    0.770 0.855
    """
    row = _row(kind)
    cafs = [float(row[f"caf_{ffs}"]) for ffs in FFS_COLUMNS_MPH]
    safs = [float(row[f"saf_{ffs}"]) for ffs in FFS_COLUMNS_MPH]

    speeds = np.asarray(ffs_mph, float)
    return WeatherFactors(np.interp(speeds, FFS_COLUMNS_MPH, cafs), np.interp(speeds, FFS_COLUMNS_MPH, safs))


def weather_range(kind: str) -> str:
    """What counts as this kind.

    >>> weather_range("heavy_rain")
    'over 0.25 in/h'
    """
    return _row(kind)["range"]


def _row(kind: str) -> dict[str, str]:
    if kind not in WEATHER_KINDS:
        raise CorridorError(
            f"The HCM has no weather '{kind}'.{suggestion(kind, WEATHER_KINDS)} Give one of {', '.join(WEATHER_KINDS)}."
        )

    return exhibit("weather.csv")[WEATHER_KINDS.index(kind)]
