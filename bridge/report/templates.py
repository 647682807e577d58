"""The Jinja templates in `templates/report/`."""

from collections.abc import Callable, Mapping

import jinja2

from bridge.resources import TEMPLATES


def fill(name: str, filters: Mapping[str, Callable[..., object]], /, **values: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES / "report"),
        autoescape=jinja2.select_autoescape(["html.j2"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= filters
    return environment.get_template(f"{name}.j2").render(values)
