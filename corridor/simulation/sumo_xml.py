"""SUMO's files as XML: writing elements and configurations, and reading its output."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

from corridor.errors import CorridorError

Attributes = Mapping[str, str | float]

NOT_IN_XML = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def element(tag: str, attributes: Attributes, inside: str = "") -> str:
    """
    >>> print(element("edge", {"name": "A & 1\\x07", "length": 1 / 3}))
    <edge name="A &amp; 1 " length="0.3333333333"/>
    """
    parts = [tag]
    for name, value in attributes.items():
        text = NOT_IN_XML.sub(" ", value) if isinstance(value, str) else f"{value:.10g}"
        parts.append(f"{name}={quoteattr(text)}")

    opening = " ".join(parts)
    return f"<{opening}>{inside}</{tag}>" if inside else f"<{opening}/>"


def write_xml(path: Path, root: str, elements: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<{root}>\n')
        for line in elements:
            file.write(f"    {line}\n")
        file.write(f"</{root}>\n")


def write_configuration(path: Path, options: Attributes) -> None:
    """Nothing is validated, for which SUMO might fetch a schema from the internet."""
    options = {**options, "xml-validation": "never"}
    write_xml(path, "configuration", [element(name, {"value": value}) for name, value in options.items()])


def read_elements(path: Path, *tags: str) -> Iterator[ElementTree.Element]:
    """Each is emptied once the next is asked for, so that a long output takes little memory."""
    try:
        with path.open("rb") as file:
            for _, found in ElementTree.iterparse(file):
                if found.tag in tags:
                    yield found
                    found.clear()
    except (FileNotFoundError, ElementTree.ParseError):
        raise unfinished(path) from None


def unfinished(path: Path) -> CorridorError:
    return CorridorError(f"SUMO stopped before the end, and there is no result: its {path.name} is not complete.")


def figure(found: ElementTree.Element, name: str) -> float:
    """SUMO leaves out a figure where no vehicle was."""
    return float(found.get(name, 0))
