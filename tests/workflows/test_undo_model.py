"""Any sequence of loads and undos leaves what loading only the remaining files would.

The model here keeps no versions. It loads the remaining files from the start, into dictionaries.
"""

import random
from collections import Counter
from datetime import date

import pandas as pd
import pytest

from atalaia.ingest.records.reader import RecordReader
from atalaia.ingest.table import Table
from atalaia.settings.home import Home
from atalaia.store import batches
from atalaia.workflows.city import open_city
from atalaia.workflows.imports import ImportJob
from atalaia.workflows.loads import undo
from tests import town

DAYS = ["2024-03-01", "2024-03-02"]
AREAS = ["Sudeste", "Noroeste"]
CLASSES = {"": (1, False), "10": (1, True), "5": (0, True)}
ERASES = ("withdrawn", "discarded")


@pytest.fixture(scope="module")
def city(new_database, tmp_path_factory):
    town.set_up(home := Home(tmp_path_factory.mktemp("city"), new_database()))
    with open_city(home) as opened:
        yield opened


def some_cases(draw):
    return [
        {
            "id": draw.choice("abcd"),
            "date": draw.choice(DAYS[:1] * 4 + DAYS),
            "area": draw.choice(AREAS[:1] * 4 + AREAS),
            "result": draw.choice(["", "", "positive", "negative"]),
            "entered": draw.choice([None, None, None, "2024-03-05", "2024-03-06"]),
            "status": draw.choice(["active"] * 10 + ["discarded"] * 2 + ["withdrawn"]),
        }
        for _ in range(draw.randint(1, 4))
    ]


def model_cases(files):
    stored = {}
    for rows in files:
        for row in {one["id"]: one for one in rows}.values():
            old, tested = stored.get(row["id"]), bool(row["result"])
            settled = bool(old) and (old[5] or tested > old[3])
            entered = row["entered"] or (old and old[4])
            is_case = int(row["result"] != "negative")
            stored[row["id"]] = row["date"], row["area"], is_case, tested, entered, settled
        for row in rows:
            if row["status"] in ERASES:
                stored.pop(row["id"], None)
    return stored


def some_reports(draw):
    return [
        {
            "participant": draw.choice("ab"),
            "date": draw.choice(DAYS),
            "area": AREAS[0],
            "symptoms": draw.choice(["", "fever", "cough", "rash"]),
            "status": draw.choice(["active"] * 20 + ["withdrawn"]),
        }
        for _ in range(draw.randint(1, 6))
    ]


def model_reports(files):
    stored = {}
    for rows in files:
        for row in rows:
            own = stored.setdefault(row["participant"], {}).setdefault(row["date"], [])
            if row["symptoms"] not in own and len(own) < 2:
                own.append(row["symptoms"])
        for row in rows:
            if row["status"] == "withdrawn":
                stored.pop(row["participant"], None)
    return stored


class Source:
    """One source's records in the city, beside the files that have not been undone."""

    def __init__(self, city, connection, kind, name):
        self.city, self.connection, self.kind, self.name = city, connection, kind, name
        self.files, self.undoable = [], {}

    def load(self, rows):
        pd.DataFrame(rows).to_csv(file := self.city.home.folder / "rows.csv", index=False)
        job = ImportJob(self.city, self.connection, file, False, None, None)
        self.files.append(list(rows))
        self.undoable[job.load(self.kind, self.name, None).load] = self.files[-1]

    def feed(self, rows):
        table = Table.of(self.kind, pd.DataFrame(rows), range(len(rows)))
        batch = getattr(RecordReader(self.city.intake, self.name, lambda: [table]), self.kind)(
            table
        )
        batches.load(self.connection, self.kind, self.name, [batch])
        self.files.append(rows)

    def undo(self, draw):
        """Of an undone file, only its withdrawals remain."""
        rows = self.undoable.pop(number := draw.choice(list(self.undoable)))
        undo(self.connection, number, None, False)
        rows[:] = [row for row in rows if row.get("status") == "withdrawn"]

    def names(self, column):
        return {self.city.intake.pseudonym(column, self.name, one): one for one in "abcd"}

    def cases(self):
        return self.connection.execute(
            "SELECT c.id, day::text, key, cases, tested, entered_on::text, settled_on IS NOT NULL "
            "FROM official_case c JOIN area a ON a.id = area_id WHERE source = %s",
            [self.name],
        ).fetchall()

    def stored(self):
        if self.kind == "cases":
            names = self.names("id")
            return {names[row.pop("id").hex]: tuple(row.values()) for row in self.cases()}
        found, names = {}, self.names("participant")
        for row in self.connection.execute(
            "SELECT p.id, day::text, array_to_string(symptoms, ';') AS felt FROM participant p "
            "LEFT JOIN report r ON participant = p.id WHERE source = %s ORDER BY r.id",
            [self.name],
        ):
            own = found.setdefault(names[row["id"].hex], {})
            own.setdefault(row["day"], []).append(row["felt"])
        return found


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("kind", "some", "model"),
    [("cases", some_cases, model_cases), ("reports", some_reports, model_reports)],
)
def test_loads_corrections_withdrawals_and_undos(city, kind, some, model, seed):
    draw, made = random.Random(seed), []
    with city.database.connect() as connection:
        source = Source(city, connection, kind, f"{kind}{seed}")
        for step in range(18):
            choice = draw.random()
            if choice < 0.3 and source.undoable:
                source.undo(draw)
            elif choice > 0.9:
                source.feed(some(draw))
            else:
                made.append(draw.choice(made) if made and choice > 0.75 else some(draw))
                source.load(made[-1])
            assert source.stored() == model(source.files), step
        while source.undoable:
            source.undo(draw)
            assert source.stored() == model(source.files)


@pytest.mark.parametrize("seed", range(3))
def test_a_growing_export_without_ids_always_counts_as_its_latest_remaining_file(city, seed):
    draw, people = random.Random(seed), []
    with city.database.connect() as connection:
        source = Source(city, connection, "cases", f"export{seed}")
        for step in range(14):
            if draw.random() < 0.35 and source.undoable:
                source.undo(draw)
            else:
                people += [[draw.choice(AREAS), ""] for _ in range(draw.randint(1, 2))]
                for person in draw.sample(people, len(people) // 2):
                    person[1] = draw.choice(list(CLASSES))
                draw.shuffle(people)
                day = {"id_agravo": "A90", "dt_notific": date(2024, 3, 1), "dt_sin_pri": DAYS[0]}
                source.load([{**day, "nm_bairro": a, "classi_fin": c} for a, c in people])
            latest = next(filter(None, reversed(source.files)), [])
            assert Counter((r["key"], r["cases"], r["tested"]) for r in source.cases()) == Counter(
                (row["nm_bairro"], *CLASSES[row["classi_fin"]]) for row in latest
            ), step
