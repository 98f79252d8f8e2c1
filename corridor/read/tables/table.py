"""A table as it was found in a file or frame, and what guides the reading of one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from corridor import limits
from corridor.arrays import Cells, Ints
from corridor.errors import CorridorError, listing
from corridor.read.tables.cells import key

if TYPE_CHECKING:
    from corridor.geo import CrsSource

MOST_LAYERS_LISTED = 20
"""A message names this many of a file's layers or sheets."""


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """Settles what a file leaves ambiguous. Everything is detected where it can be.

    Attributes:
        encoding: The text encoding, such as "cp1250", of files that are not Unicode.
        decimal: The decimal mark, "." or ",".
        date_order: "dmy" or "mdy", for dates such as 02/04/2014.
        layer: The GIS layer or workbook sheet.
        crs: The coordinate system of the geometry, such as "EPSG:25832".
        columns: Our column names mapped to the file's, such as {"length_ft": "LEN"}.
    """

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    layer: str | None = None
    crs: "CrsSource | None" = None
    columns: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise CorridorError(f"--decimal is '{self.decimal}'. Give '.' or ','.")

        if self.date_order not in (None, "dmy", "mdy"):
            raise CorridorError(f"--date-order is '{self.date_order}'. Give dmy or mdy.")


@dataclass(frozen=True)
class Expected:
    """What a reader looks for: this finds the header row, the delimiter and the sheet."""

    what: str
    """What the rows are, such as "segments". A layer or sheet of this name is taken before any other."""
    known: Callable[[str], int]
    """How strongly a cell's text speaks for its being a header."""
    most_rows: int = limits.ROWS
    figures: Callable[[str], bool] = lambda header: False
    """Headers of columns that hold only figures, which a large file may read without keeping their text."""

    @property
    def is_network(self) -> bool:
        return self.what == "segments"

    def with_renamed(self, options: FileOptions) -> "Expected":
        """Takes a header that --column names for what it is said to be."""
        our_names = {key(header): our_name for our_name, header in options.columns.items()}
        if not our_names:
            return self

        def known(header: str) -> int:
            return max(self.known(header), self.known(our_names.get(key(header), header)))

        return replace(self, known=known)

    def limit_rows(self, name: str, row_count: int) -> None:
        """Refuse a table with too many rows."""
        limits.enforce(name, row_count, self.most_rows, f"rows of {self.what}")

    def empty_file_error(self, name: str) -> CorridorError:
        return CorridorError(f"{name} is empty. It needs a header row and rows of {self.what}.")

    def layer_by_name(self, layers: Iterable[str], wanted: str | None) -> str | None:
        """The layer or sheet that the user asked for. If they asked for none, the one that is named after its rows."""
        for layer in layers:
            if key(layer) == key(wanted or self.what):
                return layer

        return None

    def how_to_choose(self, file_name: str, layers: Iterable[str]) -> str:
        """The mend where a file has several layers or sheets. --layer is the network's alone."""
        choices = listing(layers, MOST_LAYERS_LISTED)
        if self.is_network:
            return f"Write {file_name}#NAME or give --layer, with one of: {choices}."

        return f"Write {file_name}#NAME, with one of: {choices}."


@dataclass
class Table:
    """Headers, and the raw cells under them."""

    name: str
    headers: list[str]
    cells: list[Cells]
    """One array for each header. In an array of objects an empty cell is None."""
    rows: Ints
    """Each row's number in the file."""
    crs: "CrsSource | None" = None
    delimiter: str = ""
    """That of a text file. It hints at the decimal mark."""
    ids: Sequence[str] = ()
    """Segment ids, once known, for messages."""
    places: Sequence[str] = ()
    """Descriptions that replace the row numbers in messages."""

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, chosen: Ints) -> "Table":
        """Some of the rows of a table that has neither `ids` nor `places`."""
        return replace(self, cells=[cells[chosen] for cells in self.cells], rows=self.rows[chosen])

    def place(self, row: int) -> str:
        """How messages name a row, such as "road.csv, row 3, segment 'entry'"."""
        if self.places:
            return self.places[row]

        place = f"{self.name}, row {self.rows[row]}"
        if self.ids and self.ids[row]:
            place += f", segment '{self.ids[row]}'"

        return place
