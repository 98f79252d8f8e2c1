"""Colours. The letters run from blue through pale to dark red, which stays apart for colour-blind readers."""

LOS = {"A": "#2166ac", "B": "#67a9cf", "C": "#c7e9e0", "D": "#fdd55c", "E": "#ec7014", "F": "#8e0133"}
KIND = {"basic": "#8c96a0", "ramp": "#c9ced4", "merge": "#1b7837", "diverge": "#762a83", "weave": "#f08cc0"}
VERDICT = {"better": "#2166ac", "same": "#d5d8dc", "worse": "#8e0133", "only in a": "#fdd55c", "only in b": "#67a9cf"}
INK = "#1d2329"
MUTED = "#5b6570"


def ink_on(colour: str) -> str:
    """Black or white, whichever is legible on the colour."""
    red, green, blue = bytes.fromhex(colour[1:])
    return "#ffffff" if 0.3 * red + 0.59 * green + 0.11 * blue < 120 else "#000000"
