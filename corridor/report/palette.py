"""The colours of every map, chart and styled file."""

LOS = {"A": "#2166ac", "B": "#67a9cf", "C": "#c7e9e0", "D": "#fdd55c", "E": "#ec7014", "F": "#8e0133"}
"""The letters run from blue through pale to dark red, which stay apart for colour-blind readers."""

NOT_RATED = "not rated"
NOT_RATED_GREY = "#9aa0a6"
"""For a segment on which no count bears."""

NOT_MEASURED = "no speed known"
NOT_SLOW = "not slow (no letter)"
NOT_SLOW_WHITE = "#f3efe6"
"""With speeds alone, a segment is F, or one of these. The colour is no letter's, since it may be near its capacity."""

NOT_SLOW_OR_NOT_MEASURED = "not slow, or no speed known (speed alone gives no letter but F)"

OF_SPEEDS_ALONE = {NOT_MEASURED: NOT_RATED_GREY, NOT_SLOW: NOT_SLOW_WHITE, "F": LOS["F"]}

LOS_OR_NOT_RATED = {NOT_RATED: NOT_RATED_GREY, **LOS}

KIND = {"basic": "#8c96a0", "ramp": "#c9ced4", "merge": "#1b7837", "diverge": "#762a83", "weave": "#f08cc0"}
"""Junctions stand out from the grey roads between them."""

VERDICT = {
    NOT_RATED: NOT_RATED_GREY,
    "better": "#2166ac",
    "same": "#d5d8dc",
    "worse": "#8e0133",
    "only in a": "#fdd55c",
    "only in b": "#67a9cf",
}
"""How a segment's letter changes from one result to another."""

INK = "#1d2329"
"""Text and outlines."""

MUTED = "#5b6570"
"""Text and lines that matter less."""

FRAME = "#b9c0c7"
"""The border of a map or a legend."""

DARK_BELOW = 120
"""The brightness, of at most 255, under which a colour needs white text."""


def channels(colour: str) -> tuple[int, int, int]:
    """Red, green and blue, each from 0 to 255.

    >>> channels("#ff8000")
    (255, 128, 0)
    """
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return red, green, blue


def ink_on(colour: str) -> str:
    """Black or white, whichever is legible on the colour. To the eye, green is brightest and blue darkest."""
    red, green, blue = channels(colour)
    brightness = 0.3 * red + 0.59 * green + 0.11 * blue

    if brightness < DARK_BELOW:
        return "#ffffff"

    return "#000000"
