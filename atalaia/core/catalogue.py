"""A language other than English: its catalogue of texts, and its grammar from Babel."""

import gettext
from datetime import date, datetime
from functools import cache
from importlib.resources import files

from babel import Locale, dates, numbers
from babel.messages.pofile import read_po

from atalaia.core.messages import FIELD, JOINED, English, Message
from atalaia.core.stored_messages import UNCODED


class Catalogue(English):
    """A message is looked up by its code, and any other text by its English."""

    def __init__(self, locale: str) -> None:
        with (files("atalaia.core") / "locale" / f"{locale}.po").open("rb") as file:
            entries = read_po(file)
        done = [one for one in entries if one.id and one.string]
        self._locale = Locale.parse(locale)
        self._by_code = {one.context: str(one.string) for one in done if one.context}
        self._by_english = {str(one.id): str(one.string) for one in done if not one.context}
        self._plural_form = gettext.c2py(entries.plural_expr)
        group, decimal = numbers.get_group_symbol(locale), numbers.get_decimal_symbol(locale)
        self._marks = str.maketrans({",": group, ".": decimal})

    def template(self, english: str) -> str:
        return self._by_english.get(english, english)

    def marks(self, english: str) -> str:
        return english.translate(self._marks)

    def day(self, value: date) -> str:
        # Some locales' short dates have two digits for the year, which could be misread.
        pattern = self._locale.date_formats["short"].pattern.replace("yy", "y")
        day = dates.format_date(value, pattern, self._locale)
        return f"{day} {value:%H:%M}" if isinstance(value, datetime) else day

    def plural_form(self, count: float) -> int:
        return int(self._plural_form(int(count) if float(count).is_integer() else 2))

    def text(self, value: str) -> str:
        if not isinstance(value, Message):
            return value
        if value.code == JOINED and isinstance(parts := value.values["parts"], tuple):
            texts = [self.text(part) for part in parts if isinstance(part, str)]
            return str(value.values["separator"]).join(texts)
        if value.code == UNCODED and self._locale.language == "pt":
            from atalaia.core.uncoded import retold

            return retold(str(value))
        template = self._by_code.get(value.code)
        # A stored message may be older or newer than the catalogue. It then keeps its English.
        if template is None or any(f["name"] not in value.values for f in FIELD.finditer(template)):
            return str(value)
        return self.fill(template, value.values)


@cache
def catalogue(locale: str) -> Catalogue:
    return Catalogue(locale)
