"""Made-up files in FREEVAL's layout. Every block has the same label, since labels must not matter."""

NONE = None
BY_SEGMENT = {101, 102, 103, 104, 105, 106, 117, 118, 123, *range(127, 132), 201, 203, 213, 214, 218, 230, 231}
BY_SEGMENT |= set(range(222, 229))

ROAD = {
    1: "Made up",
    2: "7:00",
    3: "7:30",
    4: 6,
    5: "true",
    7: "false",
    8: 5,
    9: 180.0,
    10: "2025-03-11",
    13: 1,
    101: [0, 1, 0, 4, 2, 0],
    102: [4000, 1500, 2000, 2000, 1500, 4840],
    103: 12,
    104: 6,
    106: 2.5,
    108: [3, 3, 3, 4, 3, 3],
    109: 65,
    110: ([3000, *[NONE] * 5], [3600, *[NONE] * 5]),
    111: 3.0,
    112: 2.0,
    113: 1.0,
    114: 1.0,
    115: 1.0,
    116: 1.0,
    117: [NONE, 0, NONE, 0, NONE, NONE],
    118: [NONE, 700, NONE, NONE, 450, NONE],
    119: [NONE, 1, NONE, 1, NONE, NONE],
    120: [NONE, 45, NONE, 40, NONE, NONE],
    121: ([NONE, 500, NONE, 400, NONE, NONE], [NONE, 600, NONE, 500, NONE, NONE]),
    122: [NONE, 300, NONE, 300, NONE, NONE],
    123: [NONE, NONE, NONE, 0, 1, NONE],
    124: [NONE, NONE, NONE, 1, 2, NONE],
    125: [NONE, NONE, NONE, 40, 35, NONE],
    126: [NONE, NONE, NONE, 300, 700, NONE],
    127: [NONE, NONE, NONE, 1400, NONE, NONE],
    128: [NONE, NONE, NONE, 1, NONE, NONE],
    129: [NONE, NONE, NONE, 0, NONE, NONE],
    130: [NONE, NONE, NONE, 3, NONE, NONE],
    131: [NONE, NONE, NONE, 3, NONE, NONE],
    132: [NONE, NONE, NONE, 50, NONE, NONE],
    133: [NONE, 0, NONE, 0, NONE, NONE],
}
"""A figure holds for all segments, a list has one for each, and a tuple has a row for each period."""

MANAGED = {
    7: "true",
    201: 0,
    203: 1,
    204: 1,
    205: 70,
    206: ([800, *[NONE] * 5], [1000, *[NONE] * 5]),
    207: 5.0,
    208: 0.0,
    209: 1.0,
    210: 1.0,
    211: 1.0,
    212: 1.0,
    230: "false",
}

OPENING = {
    **MANAGED,
    101: [0, 1, 8, 4, 2, 0],
    201: [0, 0, 8, 0, 0, 0],
    121: [NONE, 500, 100, 400, NONE, NONE],
    126: [NONE, NONE, 250, 300, 700, NONE],
    216: [NONE, NONE, 250, NONE, NONE, NONE],
    220: [NONE, NONE, 100, NONE, NONE, NONE],
}
"""In segment 3, 100 veh/h leave the managed lane and 250 join it."""


def text_of_file(changes=None, periods=2):
    """A change to None drops the block."""
    lines = []
    for number, values in (ROAD | (changes or {})).items():
        if values is None:
            continue

        lines.append(f"<{number:03}> Some label")
        if number < 100:
            lines.append(str(values))
            continue

        lines.append("  Seg.    #1    #2    #3    #4    #5    #6")
        if number in BY_SEGMENT:
            lines.append(_row(values))
        else:
            rows = values if isinstance(values, tuple) else [values] * periods
            lines += [f"   t={period}{_row(row)}" for period, row in enumerate(rows, start=1)]

    return "\n".join(lines) + "\n"


def _row(values):
    values = values if isinstance(values, list) else [values] * 6
    return "".join(f" {'N/A' if value is None else value:>5}" for value in values)


def made_up_file(folder, changes=None, periods=2, name="facility.txt"):
    path = folder / name
    path.write_text(text_of_file(changes, periods), encoding="utf-8")
    return path
