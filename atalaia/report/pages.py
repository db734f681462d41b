"""Templates. Every value is escaped unless a template says otherwise."""

from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from atalaia.core import language
from atalaia.report import wording


@cache
def static_text(name: str) -> str:
    return (files("atalaia.report") / "static" / name).read_text("utf-8")


_TEMPLATES = Environment(
    loader=PackageLoader("atalaia.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals |= {
    name: getattr(language, name)
    for name in ("_", "number", "percent", "rounded", "day", "locale", "marks")
}
_TEMPLATES.globals |= {"static_text": static_text, "named": wording.named, "p_text": wording.p_text}


def render_page(template: str, /, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(**values)
