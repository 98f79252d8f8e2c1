"""Florida DOT's table of annual average daily traffic."""

from collections import Counter

import numpy as np

from corridor.arrays import Floats, Mask
from corridor.read.counts.agencies.assembly import assemble
from corridor.read.counts.agencies.layout import MOST_IN_A_DAY, AgencyFile, groups
from corridor.read.counts.readings import Readings
from corridor.read.counts.station import Station
from corridor.schema import MINUTES_IN_A_DAY

HEADERS = ("COSITE", "ROADWAY", "AADT")
FACTORS = ("KFCTR", "DFCTR", "TFCTR")

ONE_WAY_SHARE = 0.99
"""A one-way road has a D of 99.9 %."""

COMPUTED = "C"
"""`AADTFLG` of a volume that comes from that year's count."""


def read(file: AgencyFile) -> Readings:
    file.load(*HEADERS, *FACTORS, "YEAR_", "BEGIN_POST", "DESC_FRM", "DESC_TO", "AADTFLG")
    _keep_newest_year(file)

    # A site's figures are repeated for each stretch that it stands for.
    site, site_rows = file.sites("COSITE", lambda text: text.zfill(6))
    _, rows = groups(site, *(file[header].codes for header in ("ROADWAY", "AADT", *FACTORS)))

    daily = file["AADT"].counts(MOST_IN_A_DAY)[rows]
    daily[daily == 0] = np.nan
    design_hour_share, direction_share, heavy_share = (_share(file, header)[rows] for header in FACTORS)
    is_one_way = direction_share >= ONE_WAY_SHARE

    site_numbers = list(site_rows)
    stations = _stations(file, rows, [site_numbers[each] for each in site[rows]], is_one_way)

    file.state("AADT is of both directions, except where D is 99.9 %. The day's truck share stands for the hour's.")
    if file["AADTFLG"].where(lambda flag: flag not in ("", COMPUTED)).any():
        file.state("Volumes that the agency has estimated from earlier years ('AADTFLG' other than C) are used.")

    return assemble(
        file,
        "Florida AADT",
        stations,
        station=np.arange(len(rows)),
        start=np.nan,
        minutes=MINUTES_IN_A_DAY,
        vehicles=daily,
        heavy_vehicles=daily * heavy_share,
        design_hour_factor=design_hour_share,
        direction_factor=np.where(is_one_way, 1.0, direction_share),
        has_dates=False,
    )


def _stations(file: AgencyFile, rows: list[int], site_numbers: list[str], is_one_way: Mask) -> list[Station]:
    """One for each of the rows. Its id is its site's number, with its stretch if the site has several."""
    begin_post = file["BEGIN_POST"].figures()
    stations_of_site = Counter(site_numbers)

    stations = []
    for row, number, one_way in zip(rows, site_numbers, is_one_way, strict=True):
        roadway = file["ROADWAY"].text(row).zfill(8)
        stretch = f"{roadway}-{begin_post[row]:g}"
        ends = [file["DESC_FRM"].text(row), file["DESC_TO"].text(row)]
        middle, bearing = file.sheet.middle_of_line(file["COSITE"].row_numbers[row])

        stations.append(
            Station(
                id=number if stations_of_site[number] == 1 else f"{number}-{stretch}",
                name=" to ".join(end for end in ends if end),
                point=middle,
                direction=bearing,
                is_two_way=not one_way,
                aliases=(number, stretch),
            )
        )

    return stations


def _keep_newest_year(file: AgencyFile) -> None:
    site, first_rows = file.sites("COSITE")
    year = np.nan_to_num(file["YEAR_"].figures())
    newest = np.zeros(len(first_rows))
    np.maximum.at(newest, site, year)

    if (year < newest[site]).any():
        file.keep(year == newest[site])
        file.state("Of a site's years, the newest is used.")


def _share(file: AgencyFile, header: str) -> Floats:
    """The factors are per cent, and 0 where there is none."""
    per_cent = file[header].figures()
    file[header].require(~(per_cent > 100), "a percentage")
    return np.where(per_cent > 0, per_cent / 100, np.nan)
