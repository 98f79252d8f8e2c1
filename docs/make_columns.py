"""Writes columns.md from the schema. Run it after changing corridor/schema.py."""

from collections.abc import Iterable
from pathlib import Path

from corridor import schema

INTRODUCTION = """# Columns

<!-- Written by make_columns.py from corridor/schema.py. -->

A network is a table with one row for each segment. A straight road needs no links, as each row leads to the next:

```csv file=road.csv
id,kind,lanes,length_m,volume,heavy_pct,on_volume,off_volume
west,basic,2,1500,2400,10,,
entry,merge,2,250,,,700,
exit,diverge,2,250,,,,500
east,basic,2,2000,,,,
```

```sh
corridor evaluate road.csv
```

- Every length column takes the suffix `_m`, `_km`, `_ft` or `_mi`, and every speed column `_kmh` or `_mph`.
- An empty cell takes the default below, not the value of the row before. `--default COLUMN=VALUE` sets another;
  `volume` and `heavy_pct` are then filled only at entries.
- Other columns pass through to the result. One whose name is taken, such as `LOS` or `fid`, gets the prefix `in_`.
- "Shapefile" is the name there, where it differs.
"""
RESULT = """
## Result

These come after `id`, `name`, `kind`, `lanes` and `length_m`, and before the other input columns. The inputs
{kept} are kept as {names}.

| column | meaning | shapefile |
|---|---|---|"""
BOTTLENECKS = """
`bottlenecks` has one row for each cause, in the period in which it causes its worst letter most heavily, and these
columns too:

| column | meaning |
|---|---|
| `los_caused` | The worst letter that it causes, on itself or upstream. |
| `hours` | With several periods: the hours in which it causes that letter. |
| `reaches` | The segments that its queue covers with a probability of 5 % or more, nearest first, joined by `; `. |
| `worsens` | The segments whose letter it is blamed for. |
"""


def quoted(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def page() -> str:
    lines = [INTRODUCTION.rstrip()]
    for title, columns in schema.GROUPS.items():
        lines += [
            f"\n## {title}\n",
            "| column | meaning | if empty | also called | shapefile |",
            "|---|---|---|---|---|",
        ]
        for column in columns:
            others, short = (
                ", ".join((*column.aliases, *column.local_aliases)),
                f"`{column.short}`" * bool(column.short),
            )
            lines.append(f"| `{column.name}` | {column.meaning} | {column.default} | {others} | {short} |")
    lines.append(RESULT.format(kept=quoted(schema.KEPT_INPUTS), names=quoted(schema.KEPT_INPUTS.values())))
    for name, (short, meaning) in schema.RESULT_COLUMNS.items():
        lines.append(f"| `{name}` | {meaning} | {f'`{short}`' * (short != name)} |")
    return "\n".join([*lines, BOTTLENECKS])


if __name__ == "__main__":
    Path(__file__).with_name("columns.md").write_text(page(), encoding="utf-8")
