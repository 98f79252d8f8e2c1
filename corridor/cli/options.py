"""The options that commands share, and their translation to the arguments of the public functions."""

import glob
import os
from itertools import takewhile
from typing import TYPE_CHECKING, Annotated

from typer import Option

from corridor.errors import CorridorError

if TYPE_CHECKING:
    from corridor.read.tables.table import FileOptions

DEFAULT_SNAP_M = 1.0

TAKE_SEVERAL_FILES = ("--counts", "--counts-b", "--stations", "--speeds")

Pair = tuple[str, str] | None

Outputs = Annotated[
    list[str] | None,
    Option("--output", "-o", metavar="FILE", help="Write this file; the suffix sets the format. Repeatable."),
]
Json = Annotated[bool, Option("--json", help="Print strict JSON, unrounded.")]
Demand = Annotated[str | None, Option(metavar="FILE", help="Volumes by segment, by period or by movement.")]
Counts = Annotated[
    list[str] | None, Option(metavar="FILE", help="Your counts or an agency's: files, archives or folders. Repeatable.")
]
Speeds = Annotated[
    list[str] | None, Option(metavar="FILE", help="Measured speeds, from detectors or probe data. Repeatable.")
]
Events = Annotated[str | None, Option(metavar="FILE", help="Work zones, incidents and weather.")]
Stations = Annotated[
    list[str] | None, Option(metavar="FILE", help="An agency's stations, or your table of station and segment.")
]
CountsAt = Annotated[
    list[str] | None, Option(metavar="[STATION=]ID", help="Tie a station, or a file's only one, to this segment.")
]
KeepSuspect = Annotated[bool, Option("--keep-suspect", help="Use the figures of detectors that look faulty.")]
Method = Annotated[
    str | None,
    Option(metavar="NAME", help="hbs, hcm, hcm71, tp236, linear or rural. By default hbs; for FREEVAL's file, hcm."),
]
Impedance = Annotated[
    bool, Option("--impedance/--no-impedance", help="HBS: let queues worsen the junctions that they reach.")
]
Queues = Annotated[
    bool, Option("--queues/--no-queues", help="Follow queues from period to period: length, speed and delay.")
]
QueueHours = Annotated[float, Option(metavar="H", help="The time that a queue has to grow; inf for the paper's term.")]
Parameters = Annotated[
    list[str] | None, Option(metavar="FILE", help="Your own junction types or basic capacities. Repeatable.")
]
Default = Annotated[
    list[str] | None, Option(metavar="COLUMN=VALUE", help="Fill the network's empty cells. Repeatable.")
]
PerPeriod = Annotated[bool, Option("--per-period", help="Figures are vehicles per period, not veh/h.")]
PeriodMinutes = Annotated[
    float | None, Option(metavar="M", help="The periods' length; it sums an agency's shorter ones.")
]
Between = Annotated[Pair, Option(metavar="FROM TO", help="Rate only these times, such as 06:00 09:00.")]
Average = Annotated[bool, Option("--average", help="Rate the mean of the periods.")]
DesignHour = Annotated[float | None, Option(metavar="K", help="Volumes are daily; rate this share, such as 0.1.")]
DirectionFactor = Annotated[
    float | None, Option(metavar="D", help="Daily volumes are two-way; rate this share each way, such as 0.55.")
]

Bbox = Annotated[str | None, Option(metavar="W,S,E,N", help="Import only this area, in degrees.")]
Ref = Annotated[list[str] | None, Option(metavar="ROAD", help="Import only this road, such as 'A 2'. Repeatable.")]
Trunk = Annotated[bool, Option("--trunk", help="Import trunk roads too.")]
Mainline = Annotated[
    list[str] | None, Option(metavar="CLASS", help="A link table's class that is mainline. Repeatable.")
]
Ramps = Annotated[list[str] | None, Option(metavar="CLASS", help="A link table's class that is a ramp. Repeatable.")]
Snap = Annotated[float, Option(metavar="M", help="The metres within which the ends of lines meet.")]

Layer = Annotated[
    str | None, Option(metavar="NAME", help="The network's layer or sheet. Any file also takes FILE#NAME.")
]
Crs = Annotated[str | None, Option(metavar="CODE", help="The coordinate system of the geometry, such as EPSG:25832.")]
Column = Annotated[
    list[str] | None, Option(metavar="OURS=YOURS", help="Name a column, such as length_ft=LEN. Repeatable.")
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The encoding of text that is not Unicode, such as cp1250.")
]
Decimal = Annotated[str | None, Option(metavar="MARK", help="The decimal mark: '.' or ','.")]
DateOrder = Annotated[str | None, Option(metavar="ORDER", help="dmy or mdy, for dates such as 02/04/2014.")]


def assignments(option: str, texts: list[str] | None) -> dict[str, str]:
    """The values of a repeatable option such as --default NAME=VALUE."""
    values = {}
    for text in texts or ():
        name, equals_sign, value = text.partition("=")
        if not equals_sign:
            raise CorridorError(f"--{option} '{text}' has no '='. Write it as NAME=VALUE.")
        values[name.strip()] = value.strip()

    return values


def count_files(names: list[str] | None) -> list[str] | None:
    """With the files that a pattern such as *.csv matches, where no shell has put them in."""
    files = []
    for name in names or ():
        files += [name] if os.path.exists(name) else sorted(glob.glob(name)) or [name]

    return files or None


def with_an_option_for_each_file(arguments: list[str]) -> list[str]:
    """A shell turns --counts *.csv into --counts a.csv b.csv. After the networks, such a b.csv can only be counts.

    >>> " ".join(with_an_option_for_each_file("evaluate road.csv --counts a.csv b.csv --json".split()))
    'evaluate road.csv --counts a.csv --counts b.csv --json'
    """
    networks = _up_to_an_option(arguments[1:])
    if not networks or arguments[0] == "nomograph":  # Its --speeds are two figures.
        return arguments

    may_lack_network_b = arguments[0] == "compare" and len(networks) == 1
    spelt_out = []
    position = 0
    while position < len(arguments):
        option = arguments[position]
        files = _up_to_an_option(arguments[position + 1 :]) if option in TAKE_SEVERAL_FILES else []
        if len(files) > (2 if may_lack_network_b else 1):
            spelt_out += [word for file in files for word in (option, file)]
            position += len(files)
        else:
            spelt_out.append(option)
        position += 1

    return spelt_out


def _up_to_an_option(arguments: list[str]) -> list[str]:
    return list(takewhile(lambda argument: not argument.startswith("-"), arguments))


def counts_at(texts: list[str] | None) -> str | dict[str, str] | None:
    """--counts-at ID, or any number of --counts-at STATION=ID."""
    if not texts:
        return None
    if len(texts) == 1 and "=" not in texts[0]:
        return texts[0]

    return assignments("counts-at", texts)


def file_options(
    *,
    layer: str | None,
    column: list[str] | None,
    encoding: str | None,
    decimal: str | None,
    date_order: str | None,
    crs: str | None = None,
) -> "FileOptions":
    from corridor.read.tables.table import FileOptions

    renamed_columns = assignments("column", column)
    return FileOptions(
        encoding=encoding, decimal=decimal, date_order=date_order, layer=layer, crs=crs, columns=renamed_columns
    )


def bounding_box(text: str | None) -> list[str] | None:
    """The four figures of --bbox, which commas or spaces may separate."""
    if not text:
        return None

    return text.replace(",", " ").split()
