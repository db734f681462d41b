"""The cases and people of a table, and the model that they call for."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from atalaia.errors import InputError
from atalaia.geo.space import Floats
from atalaia.ingest.numbers import read_numbers
from atalaia.ingest.table import Table
from atalaia.scan.locations import Ints
from atalaia.scan.settings import Model

# NumPy draws hypergeometric replicates only below the first; sums are exact below the second.
_MOST_PEOPLE = {"bernoulli": 10**9, "poisson": 10**15}


@dataclass(frozen=True, eq=False)
class Counts:
    """`column` is where the people came from: controls, tested or population."""

    model: Model
    column: str
    cases: Ints
    population: Floats


def read_counts(table: Table, model: Model | None) -> Counts:
    """Bernoulli where there are controls or tests, else Poisson, unless a model is asked for."""
    if model not in (None, *get_args(Model)):
        raise InputError(f"model must be bernoulli or poisson, not {model}.")
    sources = ["controls", "tested", "population"]
    among = next(filter(table.has, sources[::-1] if model == "poisson" else sources), None)
    wanted = ["positive", "cases"] if among == "tested" else ["cases", "positive"]
    counted = next(filter(table.has, wanted), None)
    if counted is None:
        table.missing("the column cases (or positive)")
    if among is None:
        table.missing("a column to compare the cases with: controls, tested or population")
    if table.frame.empty:
        table.fail("there are no rows under the header.")
    model = model or ("poisson" if among == "population" else "bernoulli")

    cases = _read(table, counted, whole=True)
    people = _read(table, among, whole=model == "bernoulli" or among != "population")
    if among == "controls":
        people += cases
    table.refuse(cases > people, f"there are more cases than people: {counted} is above {among}.")
    _refuse_total(table, cases, people)
    if not cases.any():
        table.fail(f"there are no cases: {counted} is 0 in every row.")
    if (model == "bernoulli" or among == "controls") and cases.sum() == people.sum():
        table.fail("there are no controls: everyone is a case, so there is nothing to compare.")
    if people.sum() >= _MOST_PEOPLE[model]:
        advice = " Use --model poisson." if model == "bernoulli" else ""
        table.fail(f"the {model} model takes fewer than {_MOST_PEOPLE[model]:,} people.{advice}")
    return Counts(model, among, cases.astype(np.int64), people)


def _read(table: Table, name: str, whole: bool) -> Floats:
    values = read_numbers(table, name, "count").copy()
    table.refuse(values < 0, f"{name} is {{}}, and a count cannot be negative.", name)
    table.refuse(values > 1e15, f"{name} is {{}}, which is too large to be a count.", name)
    if whole:
        table.refuse(values % 1 != 0, f"{name} is {{}}, and must be a whole number.", name)
    return values


def _refuse_total(table: Table, cases: Floats, people: Floats) -> None:
    """A spreadsheet's last row may add up the others, and would count everyone twice."""
    adds_up = 2 * cases[-1] == cases.sum() and np.isclose(2 * people[-1], people.sum(), atol=0)
    named = any("total" in str(cell).lower() for cell in table.frame.iloc[-1])
    if adds_up and cases[-1] and (named or len(cases) > 4):
        table.fail("it is the total of the rows above. Remove it.", len(cases) - 1)
