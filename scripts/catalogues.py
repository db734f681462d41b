"""Bring each language's catalogue up to date with the texts in the source.

    python scripts/catalogues.py          # updates every catalogue
    python scripts/catalogues.py es_AR    # also starts one for this locale

A new text gets an empty translation. So does a message whose English has changed; its old
translation stays above it as a comment.
"""

import ast
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po
from jinja2 import Environment, nodes

PACKAGE = Path(__file__).parent.parent / "atalaia"
LOCALES = PACKAGE / "core" / "locale"


@dataclass(frozen=True)
class Text:
    """One use of `Message` or `_`. `english` is None where it is not written as a literal."""

    where: str
    code: str | None
    english: str | None
    value_names: frozenset[str | None]


def source_texts() -> Iterator[Text]:
    for file in sorted(PACKAGE.rglob("*.py")):
        yield from _python_texts(file)
    for file in sorted(PACKAGE.rglob("*.html")):
        yield from _template_texts(file)


def _python_texts(file: Path) -> Iterator[Text]:
    for call in ast.walk(ast.parse(file.read_text("utf-8"))):
        if not isinstance(call, ast.Call) or getattr(call.func, "id", "") not in ("_", "Message"):
            continue
        *code, english = (one.value if isinstance(one, ast.Constant) else None for one in call.args)
        names = frozenset(one.arg for one in call.keywords)
        where = f"{file.relative_to(PACKAGE)}:{call.lineno}"
        yield Text(where, code[0] if code else None, None if None in code else english, names)


def _template_texts(file: Path) -> Iterator[Text]:
    for call in Environment().parse(file.read_text("utf-8")).find_all(nodes.Call):
        if getattr(call.node, "name", "") == "_":
            english = call.args[0].value if isinstance(call.args[0], nodes.Const) else None
            names = frozenset(one.key for one in call.kwargs)
            yield Text(f"{file.relative_to(PACKAGE)}:{call.lineno}", None, english, names)


def read_catalogue(locale: str) -> Catalog:
    if not (path := LOCALES / f"{locale}.po").exists():
        return Catalog(locale=locale)
    with path.open("rb") as file:
        return read_po(file, locale)


def updated(old: Catalog, texts: list[Text]) -> Catalog:
    """Pages' texts come first, in alphabetical order, and then the messages by their codes."""
    new, by_code = Catalog(), {one.context: one.string for one in old if one.context}
    for code, english in sorted({(one.code or "", one.english) for one in texts if one.english}):
        if known := old.get(english, code or None):
            new.add(english, known.string, context=code or None, user_comments=known.user_comments)
        else:
            was = [f"Before the English changed: {by_code[code]}"] if code in by_code else []
            new.add(english, "", context=code or None, user_comments=was)
    for entry in new:
        entry.flags.clear()  # Babel takes a percent sign or a brace for one of Python's formats
    return new


def write_catalogue(locale: str, catalogue: Catalog, plural_forms: str) -> None:
    header = (
        "# The fields in braces are described in atalaia/core/messages.py.\n"
        'msgid ""\nmsgstr ""\n"Content-Type: text/plain; charset=utf-8\\n"\n'
        f'"Language: {locale}\\n"\n"Plural-Forms: {plural_forms}\\n"\n\n'
    )
    with (LOCALES / f"{locale}.po").open("wb") as file:
        file.write(header.encode())
        write_po(file, catalogue, width=0, omit_header=True)


def main(*new_locales: str) -> None:
    texts = list(source_texts())
    for locale in sorted({*new_locales, *(path.stem for path in LOCALES.glob("*.po"))}):
        old = read_catalogue(locale)
        write_catalogue(locale, new := updated(old, texts), old.plural_forms)
        empty = sum(not one.string for one in new if one.id)
        print(f"{locale}: {len(new):,} texts, of which {empty:,} have no translation.")


if __name__ == "__main__":
    main(*sys.argv[1:])
