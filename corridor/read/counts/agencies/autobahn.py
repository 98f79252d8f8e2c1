"""Germany: the Autobahn GmbH's hourly export."""

from corridor.read.counts.agencies import stamps
from corridor.read.counts.agencies.assembly import assemble
from corridor.read.counts.agencies.layout import MOST_IN_AN_HOUR, AgencyFile
from corridor.read.counts.readings import Readings
from corridor.read.counts.station import Station

HEADERS = ("devices", "datum", "t_start", "kfz_h")


def read(file: AgencyFile) -> Readings:
    file.load(*HEADERS, "sv_h")
    station, first_rows = file.sites("devices")

    # A device is named like 9629_MQ_Place_Direction,DE33,34: its site's number comes first, and its loops last.
    stations = [Station(device, aliases=(device.split("_")[0], device.split(",")[0])) for device in first_rows]

    file.state("'t_start' is the start of the hour, and 'sv_h' is the count of heavy vehicles.")
    return assemble(
        file,
        "Autobahn GmbH hourly counts",
        stations,
        station=station,
        start=stamps.days(file, "datum") + stamps.times_of_day(file, "t_start"),
        minutes=60,
        vehicles=file["kfz_h"].counts(MOST_IN_AN_HOUR),
        heavy_vehicles=file["sv_h"].counts(MOST_IN_AN_HOUR),
    )
