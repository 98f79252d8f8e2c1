"""What compare, nomograph and calibrate do with their outcome."""

import json
import warnings
from collections.abc import Mapping
from typing import Protocol

from corridor.cli import console


class Product(Protocol):
    def write(self, path: str) -> None: ...


def write_and_print(
    product: Product, files: list[str] | None, as_json: Mapping[str, object] | None, text: str | None = None
) -> None:
    """Write each file. Then print the product, or in its place the `text`, or the tables and figures `as_json`."""
    from pandas import DataFrame

    from corridor.report.export import FileWarning, records

    for path in files or ():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", FileWarning)
            product.write(path)

        console.warn(str(warning.message) for warning in caught if warning.category is FileWarning)
        console.tell(f"Wrote {path}")

    if as_json is None:
        print(text or product)
        return

    plain = {name: records(value) if isinstance(value, DataFrame) else value for name, value in as_json.items()}
    print(json.dumps(plain, allow_nan=False))
