"""Every text in the source has its values, and a translation in every catalogue."""

import ast
import re
from collections import defaultdict
from datetime import UTC, date, datetime

import pytest

from atalaia.core.errors import InputError
from atalaia.core.language import _, day, languages, number, percent, rounded, speaking
from atalaia.core.messages import FIELD
from scripts.catalogues import PACKAGE, read_catalogue, source_texts

LOCALES = [locale for language, locale in languages().items() if language != "en"]


@pytest.fixture(scope="module")
def texts():
    return list(source_texts())


def fields(text):
    return {found["name"] for found in FIELD.finditer(text)}


def test_every_text_is_a_literal_that_a_catalogue_can_hold(texts):
    assert [one.where for one in texts if one.english is None] == []


def test_every_field_is_given_a_value_and_every_value_has_a_field(texts):
    assert [one.where for one in texts if fields(one.english or "") != one.value_names] == []


def test_a_code_has_one_english_text(texts):
    english = defaultdict(set)
    for one in texts:
        english[one.code].add(one.english)
    assert [code for code, all_ in english.items() if code and len(all_) > 1] == []


@pytest.mark.parametrize("locale", LOCALES)
def test_every_text_is_translated_and_no_translation_is_left_over(texts, locale):
    """Rewording a text fails this too. `python scripts/catalogues.py` lists the new wording."""
    translated = {(one.context, one.id) for one in read_catalogue(locale) if one.id and one.string}
    assert translated == {(one.code, one.english) for one in texts}


@pytest.mark.parametrize("locale", LOCALES)
def test_translations_keep_their_fields_and_have_each_plural_form(locale):
    catalogue = read_catalogue(locale)
    for one in (entry for entry in catalogue if entry.id):
        assert fields(one.string) == fields(one.id), one.id
        forms = [found["forms"] for found in FIELD.finditer(one.string) if found["forms"]]
        assert {len(each.split("|")) for each in forms} <= {catalogue.num_plurals}, one.id
        words = FIELD.sub("", one.string)
        assert not re.search(r"(?<![-_\"])\b(the|and|with)\b(?![-_])", words), one.id


def is_plain_text(node):
    if isinstance(node, ast.BinOp):
        return is_plain_text(node.left) or is_plain_text(node.right)
    if isinstance(node, ast.IfExp):
        return is_plain_text(node.body) or is_plain_text(node.orelse)
    is_words = isinstance(node, ast.Constant) and re.search(r"[a-z]{2} [a-z]", str(node.value))
    return bool(is_words) or isinstance(node, ast.JoinedStr)


def test_no_error_for_a_user_is_raised_with_plain_text():
    ours = re.compile(r"(Atalaia|Input|NotFound|TooLittleData|Row|Unavailable|Refused|Doubt)Error")
    plain = [
        f"{file.relative_to(PACKAGE)}:{call.lineno}"
        for file in PACKAGE.rglob("*.py")
        for call in ast.walk(ast.parse(file.read_text()))
        if isinstance(call, ast.Call)
        and ours.fullmatch(getattr(call.func, "id", ""))
        and any(map(is_plain_text, call.args))
    ]
    assert plain == []


def test_numbers_dates_and_a_users_braces():
    def shown():
        night = _("The night of {day}", day=date(2020, 5, 3))
        time = day(datetime(2020, 5, 3, 14, 5, tzinfo=UTC))
        return number(1234.5, 1), percent(0.125, 1), rounded(1_234_567), night, time

    english = "1,234.5", "12.5%", "1,230,000", "The night of 2020-05-03", "2020-05-03 14:05"
    portuguese = "1.234,5", "12,5%", "1.230.000", "A noite de 03/05/2020", "03/05/2020 14:05"
    assert shown() == english
    with speaking("pt"):
        assert shown() == portuguese
        assert _("{value} ({low} to {high})", value="{low}", low="1,5", high=2) == "{low} (1,5 a 2)"


def test_an_unknown_language_is_refused():
    with pytest.raises(InputError, match=r"must be one of en, .*pt.*, not xx\."), speaking("xx"):
        pass
