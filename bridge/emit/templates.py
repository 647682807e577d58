"""The Jinja templates in `templates/`."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from bridge.emit.literals import coq_string, coq_type
from bridge.emit.names import comment
from bridge.resources import TEMPLATES

if TYPE_CHECKING:
    import jinja2


@cache
def template(name: str) -> jinja2.Template:
    return _environment().get_template(f"{name}.v.j2")


def compile_templates() -> None:
    for file in TEMPLATES.glob("*.v.j2"):
        template(file.name.removesuffix(".v.j2"))


@cache
def _environment() -> jinja2.Environment:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {"comment": comment, "string": coq_string, "type": coq_type}
    return environment
