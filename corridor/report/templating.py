"""Fills the Jinja templates in templates/."""

import jinja2

from corridor.report import palette


def render(template: str, **values: object) -> str:
    """Every value is escaped, so users' text stays text. A value that the template lacks is an error."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("corridor.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["rgba"] = _qgis_colour
    environment.filters["ink_on"] = palette.ink_on

    return environment.get_template(template).render(palette=palette, **values)


def _qgis_colour(colour: str) -> str:
    """A colour as a QGIS style writes it: red, green, blue and full opacity."""
    red, green, blue = palette.channels(colour)
    return f"{red},{green},{blue},255"
