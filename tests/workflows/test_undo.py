import signal
import subprocess

import pandas as pd
import pytest

from atalaia import (
    Clusters,
    InputError,
    Planning,
    import_cases,
    import_results,
    init_city,
    list_loads,
    list_sites,
    plan_tests,
    run_night,
    set_site,
    undo_load,
)
from atalaia.core.errors import NotFoundError
from atalaia.ingest.records.reader import RecordReader
from atalaia.ingest.table import Table
from atalaia.store import batches, participants, runs
from atalaia.workflows.city import open_city, open_database
from tests import town
from tests.town import HOME, count, load, query

DAY = {"date": "2024-03-01"}
CASES = "SELECT to_jsonb(c) FROM official_case c ORDER BY id"


def case(number, **fields):
    return {"id": number, "area": "Sudeste", **DAY, "status": "active", **fields}


def as_of_an_earlier_release(home):
    query(home, "UPDATE official_case SET load_id = NULL; DELETE FROM load")


def command(home, *words, **options):
    options = {"stdin": subprocess.DEVNULL, "stderr": subprocess.STDOUT} | options
    with town.start(home, *words, **options) as process:
        return process.communicate()[0], process.returncode


def test_an_undo_says_what_changes_and_restores_what_an_earlier_release_stored(home):
    load(home, "cases", [case(1), case(2), case(3), case(4)])
    as_of_an_earlier_release(home)
    before = query(home, CASES)
    rows = [case(1, area="Noroeste"), case(2, status="discarded"), case(3), case(5), case(6)]
    checked = load(home, "cases", rows, dry_run=True, syndrome="dengue")
    assert checked.counts_as == "The rows count as 4 cases of Dengue, dated 2024-03-01."
    assert (checked.load, list_loads(home), load(home, "cases", rows).load) == (None, [], 2)
    after = query(home, CASES)
    assert undo_load(home=home, dry_run=True).changes == (
        "Undoing it removes 2 records that no other load gave.",
        "Undoing it restores 1 record that it had changed.",
        "Undoing it brings back 1 case that it had discarded.",
    )
    assert query(home, CASES) == after
    undo_load(home=home)
    assert (query(home, CASES), count(home, "case_version")) == (before, 0)
    assert query(home, "SELECT count(*) FROM audit WHERE action = 'undo'") == [(1,)]
    with pytest.raises(InputError, match="Load 2 has already been undone"):
        undo_load(2, home)
    for number in (None, 0, -1, 3, 10**30):
        with pytest.raises(NotFoundError, match="There is no load"):
            undo_load(number, home)


def test_nothing_is_kept_of_the_withdrawn_or_the_expired(home):
    load(home, "cases", [case(1), case(2)])
    load(home, "cases", [case(1, area="Noroeste"), case(2, status="discarded")])
    load(home, "cases", [case(1, status="withdrawn"), case(2, status="withdrawn")])
    assert count(home, "case_version") == 0
    assert "It withdrew 2 people. They stay erased" in undo_load(home=home).changes[-1]
    undo_load(home=home)
    assert count(home, "official_case") == 0
    rows = [
        {"participant": who, **HOME, **DAY, "symptoms": felt, "status": "active"}
        for who in "ab"
        for felt in ("", "fever", "cough")
    ]
    load(home, "reports", rows)
    load(home, "reports", [rows[0] | {"status": "withdrawn"}])
    assert (count(home, "report"), count(home, "spare_report")) == (2, 1)
    with open_database(home) as database, database.connect() as connection:
        participants.expire(connection, -1)
    undo_load(home=home)
    assert (count(home, "report"), count(home, "spare_report")) == (0, 0)


def test_an_export_that_is_loaded_again_is_kept_once(home):
    rows = [case(number) for number in range(2000)]
    for _ in range(2):
        load(home, "cases", rows)
    assert count(home, "case_version") == 0
    assert query(home, "SELECT sum(length(versions)) FROM load_part")[0][0] < 200
    assert undo_load(1, home).changes == ("Undoing it changes no record.",)
    assert undo_load(2, home).removed == 2000


def test_a_row_added_late_to_a_load_gives_way_to_later_loads(home):
    load(home, "cases", [case(1)])
    load(home, "cases", [case(2, area="Noroeste")])
    table = Table.of("cases", pd.DataFrame([case("2"), case("3")]), range(2))
    with open_city(home) as city, city.database.connect() as connection:
        batch = RecordReader(city.intake, "files", lambda: [table]).cases(table)
        batches.load(connection, "cases", "files", [batch], into=1)
    areas = "SELECT key, count(*) FROM official_case JOIN area a ON a.id = area_id GROUP BY 1"
    assert dict(query(home, areas)) == {"Sudeste": 2, "Noroeste": 1}
    undo_load(2, home)
    assert dict(query(home, areas)) == {"Sudeste": 3}
    assert undo_load(1, home).removed == 3


def test_a_reclassified_row_without_an_id_keeps_its_pseudonym_and_its_mask(home):
    def export(*statuses):
        loaded = load(home, "cases", [{**HOME, **DAY, "classificacao": one} for one in statuses])
        return loaded.stored, loaded.corrected

    places = "SELECT id, person, geom FROM official_case"
    totals = "SELECT sum(cases), sum(negatives) FROM official_case"
    assert export("suspeito", "suspeito", "confirmado") == (3, 0)
    as_of_an_earlier_release(home)
    before = set(query(home, places))
    assert export("descartado", "confirmado", "confirmado") == (0, 2)
    assert (set(query(home, places)), query(home, totals)) == (before, [(2, 1)])
    assert export("suspeito", "confirmado", "descartado", "confirmado") == (1, 0)
    assert export("confirmado", "confirmado", "suspeito", "descartado") == (0, 0)
    assert before < set(query(home, places))
    assert len({geom for *_, geom in query(home, places)}) == 4


def test_a_negative_result_without_an_id_replaces_a_pending_one_but_no_positive(home):
    for result in ("pending", "positive", "negative"):
        load(home, "cases", [{"area": "Sudeste", **DAY, "result": result}])
    assert query(home, "SELECT sum(cases), sum(negatives) FROM official_case") == [(1, 1)]


def test_recifes_export_counts_once_when_its_notifications_are_settled(blank, shared, tmp_path):
    areas = shared / "data" / "recife_bairros.geojson"
    init_city(blank, boundary=areas, areas=areas, area_key="bairro_nom")
    final = shared / "data" / "recife_dengue_2024_reduced.csv"
    rows = pd.read_csv(final, sep=";", dtype=str)
    rows.assign(classi_fin="").to_csv(tmp_path / "open.csv", sep=";", index=False)
    totals = "SELECT sum(cases), sum(negatives) FROM official_case"
    people = import_cases(tmp_path / "open.csv", blank).stored
    settled = import_cases(final, blank)
    used = rows.drop([one.row - 2 for one in settled.refusals])
    discarded = (used["classi_fin"] == "5").sum()
    assert (settled.stored, people) == (0, len(used))
    assert query(blank, totals) == [(people - discarded, discarded)]
    undo_load(home=blank)
    assert query(blank, totals) == [(people, 0)]


def test_undoing_sites_keeps_later_loads_and_edits(home):
    def sites():
        return {one.id: (one.name, one.capacity, one.address) for one in list_sites(home)}

    def site(number, name, **fields):
        return {"id": number, "name": name, **HOME, **fields}

    load(home, "sites", [site("a", "A", capacity=5), site("b", "B", capacity=5)])
    load(home, "sites", [site(one, "Wrong", capacity=9, address="Wrong St") for one in "abcd"])
    set_site("a", home, address="Rua 1")
    load(home, "sites", [site("b", "B2", capacity=7), site("d", "D", capacity=1)])
    done = undo_load(2, home)
    assert (done.removed, done.restored) == (1, 3)
    assert sites() == {"a": ("A", 5, "Rua 1"), "b": ("B2", 7, ""), "d": ("D", 1, "")}
    query(home, "DELETE FROM site WHERE id = 'b'")
    undo_load(3, home)
    assert sites() == {"a": ("A", 5, "Rua 1")}


def test_runs_are_marked_and_clusters_and_results_survive(home, tmp_path):
    town.load_outbreak(home)
    run_night(home)
    listed = Clusters(home).line_list(1)
    today = {"date": town.today(), **HOME}
    rows = [{"id": f"o{n}", **today, "status": ("discarded", "active")[n % 2]} for n in range(60)]
    load(home, "cases", rows)
    assert len(Clusters(home).line_list(1)) < len(listed)
    assert undo_load(home=home).stale_runs == 1
    assert Clusters(home).line_list(1) == listed
    with open_database(home) as database, database.connect() as connection:
        assert runs.stale_runs(connection)[0].reasons == ["Load 3 (cases.csv) was undone."]
    plan_tests(Planning(tests=20), home)
    for positive in (1, 2, 3):
        (tmp_path / "field.csv").write_text(f"zone,tested,positive\n1,9,{positive}")
        import_results(tmp_path / "field.csv", home)
    third, second, first, *_ = list_loads(home)
    assert (third.name, third.summary) == ("field.csv", "1 result of plan 1.")
    for undone, left in ((second, [(3,)]), (third, [(1,)]), (first, [])):
        undo_load(undone.id, home)
        assert query(home, "SELECT positive FROM field_result") == left


def test_a_kill_during_an_undo_loses_nothing(home):
    load(home, "cases", [case(1), case(2)])
    first = query(home, CASES)
    load(home, "cases", [case(1, area="Noroeste"), case(2, status="discarded"), case(3)])
    tables = ("official_case", "case_version", "load", "load_part")
    before = [sorted(query(home, f"SELECT t::text FROM {one} t")) for one in tables]
    # The audit entry is an undo's last step, so every record has been rewritten by then.
    with town.holding(home, "LOCK audit"), town.start(home, "undo", "--yes") as process:
        town.wait_for(lambda: town.someone_waits(home))
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert [sorted(query(home, f"SELECT t::text FROM {one} t")) for one in tables] == before
    said, code = command(home, "undo")
    assert (code, said.splitlines()[-1]) == (0, "Load 2 has been undone.")
    assert query(home, CASES) == first
    assert "Undone by terminal:" in command(home, "loads")[0]
