"""The Jinja templates. Everything put into them is escaped."""

from typing import Any

import jinja2

from corridor.report import palette


def render(template: str, **values: Any) -> str:
    loader = jinja2.PackageLoader("corridor.report")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["rgba"] = lambda colour: ",".join(map(str, (*bytes.fromhex(colour[1:]), 255)))
    environment.filters["ink_on"] = palette.ink_on
    return environment.get_template(template).render(palette=palette, **values)
