"""Which setting wins: a flag over the scenario, that over its base, and that over the top of the file.

1. A value replaces the one that it inherits. So does a `scale`: it is always a factor on the files' own demand.
2. `demand` and `counts` replace one another.
3. The tables `defaults`, `columns`, `counts_at` and `segments` are merged entry by entry.
4. None takes a setting away, which is what a scenario's `unset` does.
"""

from corridor.api.studies.keys import Values
from corridor.read.roads.segment_table import SEGMENTS

RIVALS = {"demand": "counts", "counts": "demand"}


def overridden(inherited: Values, own: Values) -> Values:
    values = dict(inherited)
    for key, rival in RIVALS.items():
        if own.get(key) is not None:
            values.pop(rival, None)

    for key, value in own.items():
        old_value = values.get(key)
        if value is None:
            values.pop(key, None)
        elif isinstance(old_value, dict) and isinstance(value, dict):
            values[key] = _merged(key, old_value, value)
        else:
            values[key] = value

    return values


def _merged(key: str, inherited: Values, own: Values) -> Values:
    if key == "counts_at":
        return inherited | own
    if key != "segments":
        return _merged_by_column(inherited, own)

    changes = dict(inherited)
    for segment_id, cells in own.items():
        old_cells = changes.pop(segment_id, None)
        if isinstance(old_cells, dict) and isinstance(cells, dict):
            cells = _merged_by_column(old_cells, cells)
        changes[segment_id] = cells

    return changes


def _merged_by_column(inherited: Values, own: Values) -> Values:
    """A column in one unit replaces the same in another.

    >>> _merged_by_column({"length_m": 200, "lanes": 2}, {"length_ft": 900})
    {'lanes': 2, 'length_ft': 900}
    """
    replaced = {column_of(header) for header in own}
    return {header: value for header, value in inherited.items() if column_of(header) not in replaced} | own


def column_of(header: str) -> str:
    match = SEGMENTS.match(header)
    return header if match is None else match.column.name


def differing_keys(first: Values, second: Values) -> list[str]:
    return [key for key in first | second if not _is_same(first.get(key), second.get(key))]


def _is_same(first: object, second: object) -> bool:
    """A DataFrame given in Python is only the same as itself."""
    if first is second:
        return True
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(_is_same, first, second))

    are_plain = isinstance(first, str | int | float | dict) and isinstance(second, str | int | float | dict)
    return are_plain and first == second
