"""Sites' addresses and switches."""

import pandas as pd
import pytest

from atalaia import InputError, Planning, plan_tests, run_night
from atalaia.plan.site_list import is_restricted
from atalaia.workflows.sites import list_sites, set_site
from tests import town
from tests.workflows.test_plans import command

UNITS = pd.DataFrame(
    {
        "CNES": [760, 817, 825],
        "NOME": ["UBS_DO_SOL", "UNIDADE_DE_SAUDE_PRISIONAL", "UBS_DA_LUA"],
        "LOGRADOURO": ["RUA_DO_SOL", "AV_LIBERDADE", ""],
        "NUMERO": ["12", "", ""],
        "BAIRRO": ["SAO_JOSE", "NORDESTE", "SUDESTE"],
        "LONGITUDE": [-36.0, town.HOME["lon"], -35.96],
        "LATITUDE": [-8.3, town.HOME["lat"], -8.3],
    }
)


def states(home):
    return [(one.address, one.testing, one.public) for one in list_sites(home)]


def test_a_prison_is_off_until_someone_says_otherwise_and_a_reimport_keeps_that(home):
    notes = town.load(home, "sites", UNITS).notes
    assert any(one.endswith("them: UNIDADE_DE_SAUDE_PRISIONAL (0000817).") for one in notes)
    assert states(home) == [
        ("RUA DO SOL, 12, SAO JOSE", True, True),
        ("AV LIBERDADE, NORDESTE", False, False),
        ("", True, True),
    ]
    town.load_outbreak(home)
    run_night(home)
    assert "0000817" not in {line.site for line in plan_tests(Planning(tests=60), home).lines}

    assert "(testing, NOT public)" in command(home, "sites set 817 --testing")
    command(home, ["sites", "set", "0000825", "--no-public", "--address", " Rua  d'Aurora; 5"])
    first = plan_tests(Planning(tests=60), home).lines[0]
    assert (first.site, first.address) == ("0000817", "AV LIBERDADE, NORDESTE")
    chosen = states(home)
    assert chosen[1:] == [("AV LIBERDADE, NORDESTE", True, False), ("Rua d'Aurora; 5", True, False)]
    for again in (UNITS, UNITS.drop(columns="LOGRADOURO"), UNITS.assign(testing="", public="")):
        assert town.load(home, "sites", again).unchanged == 3
        assert states(home) == chosen
    assert "0000825  UBS_DA_LUA  (testing, NOT public)  Rua d'Aurora" in command(home, "sites list")
    assert town.query(home, "SELECT detail FROM audit WHERE action = 'site' ORDER BY 1") == [
        ("site 0000817: testing=True",),
        ('site 0000825: public=False, address="Rua d\'Aurora; 5"',),
    ]

    stated = UNITS.assign(Testagem=["Não", "", "sim"], Público=["", "yes", ""])
    assert town.load(home, "sites", stated).corrected == 3
    assert [one[1:] for one in states(home)] == [(False, True), (True, True), (True, False)]


def test_a_restricted_unit_that_was_stored_before_the_switches_is_off(home):
    columns = "INSERT INTO site (id, name, geom) VALUES"
    town.query(home, f"{columns} ('1', 'AMBULATORIO_PRESIDIO', 'SRID=4326;POINT(-36 -8.3)')")
    assert states(home) == [("", False, False)]


def test_bad_changes_and_cells_are_refused_and_change_nothing(home):
    town.load(home, "sites", UNITS)
    before = states(home)
    for site, change, message in [
        ("999", {"testing": True}, "No site has the id '999'"),
        ("760", {}, "Give --testing"),
        ("760", {"public": "no"}, "public must be True or False"),
        ("760", {"testing": False, "address": "x" * 201}, "up to 200 characters"),
        ("760", {"address": "a\0b"}, "plain text"),
    ]:
        with pytest.raises(InputError, match=message):
            set_site(site, home, **change)
    with pytest.raises(InputError, match=r"row 3.*testing must be one of"):
        town.load(home, "sites", UNITS.assign(testing=["no", "perhaps", "no"]))
    assert states(home) == before
    assert set_site("760", home, address="").address == ""


def test_no_persons_address_is_stored(home):
    cases = pd.DataFrame([{"id": "a", **town.HOME, "date": town.today(), "address": "Rua X, 9"}])
    assert "Columns not used: 'address'." in town.load(home, "cases", cases).notes
    assert "Rua X" not in str(town.query(home, "SELECT c::text FROM official_case c"))
    mistaken = town.load(home, "sites", cases)
    assert any("suggests a file of people" in one for one in mistaken.notes)
    assert states(home) == [("", True, True)]


@pytest.mark.parametrize(
    ("name", "restricted"),
    [
        ("Penitenciária Juiz Plácido", True),
        ("CENTRO DE ATENDIMENTO SÓCIO-EDUCATIVO", True),
        ("Posto do 4º Batalhão", True),
        ("County Jail Infirmary", True),
        ("Juvenile Detention Center", True),
        ("Fort Hill Barracks", True),
        ("UBS Presidente Vargas", False),
        ("USF Vila Militar", False),
        ("UBS Priscila Penalva", False),
        ("US_156_ATENDE_EM_CASA", False),
        ("Salvation Army Centre", False),
    ],
)
def test_restricted_names(name, restricted):
    assert is_restricted(name) == restricted


@pytest.mark.parametrize(
    ("city", "closed"),
    [("recife", {6646956, 7352026, 7574185, 7574215, 7574223}), ("caruaru", {6647456})],
)
def test_the_real_registers_prisons_and_nothing_else(shared, city, closed):
    units = pd.read_csv(shared / "data" / f"{city}_ubs.csv", sep=";")
    assert set(units.loc[units["NOME"].map(is_restricted), "CNES"]) == closed
