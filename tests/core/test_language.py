import ast
import re
from datetime import date
from pathlib import Path

from jinja2 import Environment, nodes

import atalaia
from atalaia.core.language import _, number, percent, rounded, speaking
from atalaia.core.uncoded import FIELD, catalogue
from atalaia.settings.syndromes import SYMPTOMS

SOURCE = Path(atalaia.__file__).parent
# These reach _() by way of a variable.
INDIRECT = {
    *(name.replace("_", " ").capitalize() for name in SYMPTOMS),
    *("self-reported", "discarded", "confirmed", "not settled"),
    *("Workers, then {who}", "The public: {who}"),
    *(f"{{n}} cluster{one}." for one in (" is new", " is growing", " goes on", " has ended")),
    *(f"{{n}} clusters {one}." for one in ("are new", "are growing", "go on", "have ended")),
}


def texts_in_the_source():
    found = set()
    for file in SOURCE.rglob("*.py"):
        for call in ast.walk(ast.parse(file.read_text())):
            name = getattr(call.func, "id", "") if isinstance(call, ast.Call) else ""
            given = call.args[:1] if name == "_" else call.args[1:] if name == "counted" else []
            for one in given:
                choices = [one.body, one.orelse] if isinstance(one, ast.IfExp) else [one]
                found |= {text.value for text in choices if isinstance(text, ast.Constant)}
    for file in SOURCE.rglob("*.html"):
        for call in Environment().parse(file.read_text()).find_all(nodes.Call):
            if getattr(call.node, "name", "") == "_" and isinstance(call.args[0], nodes.Const):
                found.add(call.args[0].value)
    return found | INDIRECT


def test_every_text_has_its_portuguese_and_none_is_left_over():
    assert texts_in_the_source() == set(catalogue("pages"))


def test_translations_keep_their_fields():
    for english, portuguese in catalogue("pages").items():
        assert portuguese, english
        assert sorted(FIELD.findall(english)) == sorted(FIELD.findall(portuguese)), english
        assert not re.search(r"\b(the|and|with)\b", FIELD.sub("", portuguese)), english


def test_numbers_dates_and_a_users_braces():
    def shown():
        night = _("The night of {day}", day=date(2020, 5, 3))
        return number(1234.5, 1), percent(0.125, 1), rounded(1_234_567), night

    assert shown() == ("1,234.5", "12.5%", "1,230,000", "The night of 2020-05-03")
    with speaking("pt"):
        assert shown() == ("1.234,5", "12,5%", "1.230.000", "A noite de 03/05/2020")
        assert _("{site}, in {area}", site="{area}", area="1,5") == "{area}, em 1,5"
