import copy
import json
import math
import pickle
from datetime import date

import numpy as np
import pytest

from atalaia import InputError, Message, shown, speaking
from atalaia.core.errors import RowError, explain, message_of
from atalaia.core.messages import joined, listed
from atalaia.core.stored_messages import recalled, record_of

NESTED = joined([listed(["Pina", "{last}", "Ibura"]), explain(KeyError("a secret"))], ": ")
ENGLISH = "Pina, {last} and Ibura: An unexpected KeyError. The service's log has the details."
PORTUGUESE = (
    "Pina, {last} e Ibura: Erro inesperado (KeyError). Os detalhes estão no log do serviço."
)


def in_portuguese(text):
    with speaking("pt"):
        return shown(text)


def through_json(message):
    english, record = json.loads(json.dumps([message, record_of(message)], allow_nan=False))
    return recalled(english, record)


def test_a_message_is_its_english_until_it_is_shown_in_another_language():
    assert NESTED == shown(NESTED) == ENGLISH
    assert in_portuguese(NESTED) == PORTUGUESE


@pytest.mark.parametrize(
    "carry", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one)), through_json]
)
def test_a_message_keeps_its_code_and_values_wherever_it_goes(carry):
    assert in_portuguese(carry(NESTED)) == PORTUGUESE
    values = {"n": np.int64(1200), "ratio": math.inf, "day": date(2024, 4, 30)}
    carried = carry(Message("test.values", "{n} {ratio:.1f} {day}", **values))
    assert (carried, carried.code, carried.values) == (
        "1,200 inf 2024-04-30",
        "test.values",
        values,
    )


def test_an_error_keeps_its_message_across_processes():
    error = pickle.loads(pickle.dumps(RowError("casos.csv", NESTED, 3, "area")))
    assert str(error) == f"casos.csv: {ENGLISH}"
    assert in_portuguese(message_of(error)) == f"casos.csv: {PORTUGUESE}"
    assert in_portuguese(message_of(InputError("A program's own."))) == "A program's own."


def test_a_missing_value_is_an_error():
    with pytest.raises(KeyError, match="n"):
        Message("test.missing", "{n} cases")


def test_a_stored_message_keeps_its_portuguese_when_its_english_is_reworded():
    record = {"Oops: KeyError.": {"code": "error.unexpected", "values": {"kind": "KeyError"}}}
    assert in_portuguese(recalled("Oops: KeyError.", record)).startswith("Erro inesperado (Key")


@pytest.mark.parametrize("code", ["error.unexpected", "from.a.later.release"])
def test_a_stored_message_that_the_catalogue_cannot_fill_keeps_its_english(code):
    assert in_portuguese(recalled("Oops.", {"Oops.": {"code": code, "values": {}}})) == "Oops."


def test_only_texts_stored_with_no_record_go_to_the_old_matcher():
    text = "Test first in zone 1."
    assert in_portuguese(recalled(text, None)) == "Teste primeiro na zona 1."
    assert in_portuguese(recalled(text, {})) == in_portuguese(text) == text
