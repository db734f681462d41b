import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atalaia import InputError
from atalaia.ingest.places.gazetteer import Gazetteer, ibge_code

KEYS = ["São José", "Pau-d'Água", "Zona 1-11", "Zona 11-1", "007", "Sé", "Se"]


def gazetteer(keys=KEYS, **options):
    return Gazetteer(keys, [""] * len(keys), **options)


@given(
    number=st.integers(0, 3),
    case=st.sampled_from([str, str.upper, str.lower, str.title]),
    accents=st.sampled_from(["ãéÁ", "aeA", ["a\u0303", "e\u0301", "A\u0301"]]),
    space=st.sampled_from([" ", "  ", "_", "\u00a0", "", "-"]),
)
def test_accents_case_and_spacing_do_not_matter(number, case, accents, space):
    spelt = KEYS[number].translate(dict(zip(map(ord, "ãéÁ "), [*accents, space], strict=True)))
    assert gazetteer().find(case(spelt)) == number


def test_a_near_miss_is_suggested_and_not_taken():
    names = gazetteer()
    assert [names.find(one) for one in ("Sao Jozé", "7", "SE", "Zona 111", "")] == [None] * 5
    assert (names.find("Sé"), names.find("Se")) == (5, 6)
    assert names.near("Sao Jozé") == "Did you mean 'São José'?"
    assert names.near("7").startswith("Did you mean '007'?")


@pytest.mark.parametrize(
    "keys", [["2611606", "2604106", "2611533"], ["261160", "260410", "261153"]]
)
def test_ibge_codes_of_either_length(keys):
    cells = ["261160", "2611606", "2604106.0", "2611533", "2611607", "26"]
    assert list(map(gazetteer(keys).find, cells)) == [0, 0, 1, 2, None, None]


def test_every_code_in_pernambuco_is_valid(shared):
    codes = pd.read_csv(shared / "data" / "pernambuco_covid_daily_2020.csv")["ibgeID"]
    assert {code for code in codes.astype(str) if not ibge_code(code)} == {"26"}


def test_aliases_and_postcodes():
    aliases = pd.DataFrame({"alias": ["Vila Nova", "01.310-100"], "bairro": ["SAO JOSE", "007"]})
    cells = ["VILA NOVA", "01310100", "01310-100", "1310100"]
    assert list(map(gazetteer(aliases=aliases).find, cells)) == [0, 4, 4, None]


@pytest.mark.parametrize(
    ("aliases", "areas", "message"),
    [
        (["a"], ["Sao Jozé"], "row 0: 'Sao Jozé' is not one of the areas. Did you mean"),
        (["a", "A"], ["007", "Sé"], "row 1: 'A' already stands for another area"),
        (["sao jose"], ["007"], "row 0: 'sao jose' already stands for another area"),
    ],
)
def test_bad_aliases(aliases, areas, message):
    with pytest.raises(InputError, match=message):
        gazetteer(aliases=pd.DataFrame({"alias": aliases, "area": areas}))
