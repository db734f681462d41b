"""Templates. Every value is escaped unless a template says otherwise."""

from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from atalaia.core import language
from atalaia.core.messages import Message
from atalaia.report import weeks, wording
from atalaia.report.maps.basemap import basemap


@cache
def static_text(name: str) -> str:
    return (files("atalaia.report") / "static" / name).read_text("utf-8")


def _in_words(value: object) -> object:
    """A template shows a message in its reader's language."""
    return language.shown(value) if isinstance(value, Message) else value


_TEMPLATES = Environment(
    loader=PackageLoader("atalaia.report"),
    autoescape=True,
    finalize=_in_words,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals |= {
    name: getattr(language, name)
    for name in ("_", "shown", "number", "percent", "rounded", "day", "locale", "marks")
}
_TEMPLATES.globals |= {"static_text": static_text, "named": wording.named, "p_text": wording.p_text}
_TEMPLATES.globals |= {
    name: getattr(weeks, name)
    for name in ("week_name", "week_span", "week_system", "numbered_week", "dated", "period")
}
_TEMPLATES.globals["basemap"] = basemap


def render_page(template: str, /, **values: object) -> str:
    return _TEMPLATES.get_template(template).render(**values)
