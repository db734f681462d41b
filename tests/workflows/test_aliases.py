import random

import geopandas
import pandas as pd
import pytest
from typer.testing import CliRunner

from atalaia import Aliases, InputError, Reading, import_cases, undo_load
from atalaia.cli import app
from atalaia.store import participants, retention
from atalaia.workflows.aliases import AliasBook
from atalaia.workflows.city import open_city
from atalaia.workflows.imports import ImportJob
from atalaia.workflows.loads import undo
from tests import exports, town

LENIENT = {"reading": Reading()}
DAY = {"date": "2024-03-13"}


def areas_of(home, table="official_case"):
    return sorted(area for (area,) in town.query(home, f"SELECT area_id FROM {table}"))


def everything(home):
    names = "SELECT tablename FROM pg_tables WHERE schemaname = 'atalaia'"
    tables = [town.query(home, f'SELECT t::text FROM "{n}" t') for (n,) in town.query(home, names)]
    return str(tables).lower()


def test_rows_wait_are_placed_in_their_load_and_are_taken_back(home):
    rows = exports.sinan([{}, *[{"NM_BAIRRO": "SAO JOSE DO ALTO"}] * 3, {"NM_BAIRRO": "Sudest"}])
    first = town.load(home, "cases", rows)
    assert (first.stored, first.refused, first.waiting) == (1, 4, 4)
    aliases = Aliases(home)
    assert [(s.text, s.rows, s.suggestions, s.example_row) for s in aliases.spellings()] == [
        ("SAO JOSE DO ALTO", 3, ("São José",), "3"),
        ("Sudest", 1, ("Sudeste",), "6"),
    ]
    assert areas_of(home) == [1]
    aliases.add("São José do Alto", "sao jose")
    aliases.add("SUDEST", None)
    assert areas_of(home) == [0, 0, 0, 1]
    again = town.load(home, "cases", rows)
    assert (again.stored, again.unchanged, again.left_out, again.refused) == (0, 4, 1, 0)
    assert aliases.remove("SAO JOSE DO ALTO").rows == 3
    assert areas_of(home) == [1]
    aliases.add("SAO JOSE DO ALTO", "Nordeste")
    undo_load(again.load, home)
    assert areas_of(home) == [1, 3, 3, 3]
    undo_load(first.load, home)
    assert (areas_of(home), town.count(home, "spelt_row")) == ([], 0)
    assert [one.area for one in aliases.spellings()] == ["Nordeste", None]

    for call, message in [
        (lambda: aliases.add("Sudest", "Sudeste"), "Take that one back first"),
        (lambda: aliases.add("sudeste", "Nordeste"), "already names an area"),
        (lambda: aliases.add("Vila", "Nordest"), "Did you mean 'Nordeste'"),
        (lambda: aliases.add("Rua do Sol 12", "Nordeste"), "cannot be an address"),
        (lambda: aliases.remove("Vila"), "No such spelling"),
        (lambda: aliases.remove(2**40), "No such spelling"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_no_name_or_address_in_the_cell_is_stored(home):
    typed = ["Maria Quiteria Sudeste"] * 4 + ["Rua Bogari, 45"] * 12 + ["Zuleide", "Av Bogari"]
    rows = exports.sinan([{"NM_BAIRRO": one} for one in typed + ["Sudeste"] * 20])
    assert town.load(home, "cases", rows, dry_run=True).waiting == 5
    assert Aliases(home).spellings() == []
    loaded = town.load(home, "cases", rows)
    maria, zuleide = Aliases(home).spellings()
    assert (maria.text, maria.suggestions, zuleide.text) == (None, ("Sudeste",), None)
    Aliases(home).add(maria.number, "Sudeste")
    assert town.count(home, "official_case") == 24
    kept = everything(home) + loaded.refused_file.read_text().lower()
    for word in ("quiteria", "bogari", "zuleide", "gerad", "55012345"):
        assert word not in kept


def test_what_later_loads_said_of_a_waiting_case_stands(home):
    ids = ["moved", "withdrawn", "discarded", "plain"]
    town.load(home, "cases", [{"id": one, "area": "Sudest", **DAY} for one in ids], **LENIENT)
    town.load(home, "cases", [{"id": "moved", "area": "Nordeste", **DAY}])
    town.load(home, "cases", [{"id": "withdrawn", "status": "withdrawn"}])
    discarding = town.load(home, "cases", [{"id": "discarded", "status": "discarded"}])
    assert (Aliases(home).spellings()[0].rows, town.count(home, "spelt_row")) == (1, 3)
    Aliases(home).add("Sudest", "Sudeste")
    assert areas_of(home) == [1, 3]
    undo_load(discarding.load, home)
    assert areas_of(home) == [1, 1, 3]
    with open_city(home) as city, city.database.connect() as connection:
        retention.expire_cases(connection, 30, town.today())
    assert town.count(home, "spelt_row") == 0


def test_a_partners_reports_wait_too(home):
    rows = [{"participant": who, "area": "Sudest", "symptoms": "fever", **DAY} for who in "abc"]
    town.load(home, "reports", rows, **LENIENT)
    town.load(home, "reports", [{"participant": "c", "status": "withdrawn"}])
    Aliases(home).add("Sudest", "Sudeste")
    assert areas_of(home, "report") == [1, 1]
    assert town.load(home, "reports", rows[:2]).unchanged == 2
    Aliases(home).remove("Sudest")
    assert (town.count(home, "report"), town.count(home, "participant")) == (0, 0)
    town.query(home, "UPDATE load SET at = at - interval '20 days'")
    with open_city(home) as city, city.database.connect() as connection:
        participants.expire(connection, 14)
    assert (town.count(home, "spelt_row"), Aliases(home).spellings()) == (0, [])


SPELLINGS = {
    "Sudeste": "Sudeste",
    "Sudest": "Sudeste",
    "Suldeste": "Sudeste",
    "Noroeste": "Noroeste",
}


def exports_of(form, chance):
    """Three days' exports. Each repeats the rows of the day before, and settles some of them."""
    rows = [{"area": "Noroeste", **DAY}]
    for _ in range(3):
        days = ["2024-03-13", "2024-03-14"]
        rows += [
            {"area": a, "date": chance.choice(days)} for a in chance.choices([*SPELLINGS], k=5)
        ]
        for number, row in enumerate(rows):
            if form == "ids":
                row["id"] = number
            if form == "counts":
                row["cases"] = chance.randint(1, 9)
            elif not row.get("result"):
                row["result"] = chance.choice(["", "", "positive", "negative"])
        yield pd.DataFrame(rows)


@pytest.mark.parametrize("form", ["ids", "twins", "counts"])
def test_an_answer_leaves_what_the_right_spelling_would(home, form):
    """The expected records come from the same files, spelt rightly, under another source."""
    file = home.folder / "day.csv"
    with open_city(home) as city, city.database.connect() as connection:
        book = AliasBook(city, connection)

        def load(rows, source):
            rows.to_csv(file, index=False)
            job = ImportJob(city, connection, file, False, Reading(), None)
            return job.load("cases", source, None)

        def stored(source):
            columns = "day, area_id, tested, cases, negatives"
            query = f"SELECT {columns} FROM official_case WHERE source = %s ORDER BY {columns}"
            return connection.execute(query, [source]).fetchall()

        for seed in range(3):
            chance = random.Random(seed)
            with connection.transaction(force_rollback=True):
                files, numbers = list(exports_of(form, chance)), []
                answered_after = {one: chance.randrange(3) for one in ("Sudest", "Suldeste")}
                for day, rows in enumerate(files):
                    numbers.append(load(rows, "typed").load)
                    for spelling in (one for one, when in answered_after.items() if when == day):
                        book.answer(spelling, "Sudeste")
                    right = load(rows.replace({"area": SPELLINGS}), "right").load
                    load(rows[rows["area"] != "Sudest"].replace({"area": SPELLINGS}), "without")
                assert stored("typed") == stored("right")
                for rows in (files[-1], files[-1].replace({"area": SPELLINGS})):
                    with connection.transaction(force_rollback=True):
                        assert load(rows, "typed").stored == 0
                        assert stored("typed") == stored("right")
                with connection.transaction(force_rollback=True):
                    for number in (numbers[-1], right):
                        undo(connection, number, None, False)
                    assert stored("typed") == stored("right")
                book.take_back("Sudest")
                assert stored("typed") == stored("without")
                book.answer("Sudest", "Sudeste")
                assert stored("typed") == stored("right")


def test_the_commands(home, monkeypatch):
    def said(*words):
        return CliRunner().invoke(app, ["aliases", *words, "--home", str(home.folder)]).output

    monkeypatch.setenv("ATALAIA_DATABASE_URL", home.database_url)
    town.load(home, "cases", [{"area": "Sudest", **DAY}], **LENIENT)
    assert "One is row 2 of cases.csv. Did you mean Sudeste?" in said("list")
    assert "means Sudeste. Rows placed: 1." in said("add", "--number", "1", "--area", "Sudeste")
    assert "has no answer. Rows waiting: 1." in said("remove", "Sudest")
    assert "outside the city. Rows left out: 1." in said("add", "Sudest", "--outside")


def test_recifes_cases_of_poco_da_panela(shared, blank):
    areas = geopandas.read_file(shared / "data/recife_bairros.geojson")
    town.set_up(blank, areas, area_key="bairro_n_1")
    rows = pd.read_csv(shared / "data/recife_dengue_2024_reduced.csv", sep=";", dtype=str)
    rows = rows[rows["nm_bairro"].isin(["POCO", "SANTANA"])]
    rows.replace("POCO", "POCO DA PANELA").to_csv(file := blank.folder / "a.csv", index=False)
    import_cases(file, blank)
    (asked,) = Aliases(blank).spellings()
    assert (asked.text, asked.suggestions) == ("POCO DA PANELA", ("Poço",))
    Aliases(blank).add(asked.number, "Poço")
    assert town.count(blank, "official_case") == len(rows)
    assert town.load(blank, "cases", rows).unchanged == len(rows)
