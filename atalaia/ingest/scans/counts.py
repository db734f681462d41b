"""The cases and people of a table, and the model that they call for."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from atalaia.core.messages import Message, joined
from atalaia.core.types import Floats, Ints
from atalaia.ingest.advice import numbers_advice
from atalaia.ingest.records.outcomes import discarded, refuse_discarded_counts
from atalaia.ingest.table import NO_ROWS, Table
from atalaia.ingest.values.numbers import read_numbers
from atalaia.scan.models import MODELS
from atalaia.scan.settings import Model

# NumPy draws hypergeometric replicates only below the first; sums are exact below the second.
_MOST_WITH_CONTROLS, _MOST_PEOPLE = 10**9, 10**15


@dataclass(frozen=True, eq=False)
class TableCounts:
    """The cases and the people of each row.

    `column` is the one that gave the people: controls, tested or population. It is None if they
    did not come from this table. `values` are those of a model of values.
    """

    model: Model
    column: str | None
    cases: Ints
    population: Floats
    values: Floats | None = None


def read_counts(
    table: Table, model: Model | None, by_cases: Callable[[], Model | None], dated: bool
) -> TableCounts:
    """Bernoulli where there are controls or tests, else Poisson, unless a model is asked for.

    `by_cases` gives the model for a table of cases alone, if there can be one.
    """
    sources = ["controls", "tested", "population"]
    asked = MODELS[model] if model else None
    among = _first(table, sources[::-1] if asked and asked.has_population else sources)
    counted = _cases_column(table, among)
    if asked and not (asked.has_controls or asked.has_population):
        among = None
    elif among is None and ((asked and asked.has_controls) or not by_cases()):
        table.missing(
            Message(
                "counts.people_column",
                "a column to compare the cases with: controls, tested or population. A scan can "
                "also take the residents from --population FILE, or use dated cases alone with "
                "--time",
            ),
            *numbers_advice(table.hints, "population"),
        )
    if table.reading.case_values or table.reading.control_values:
        table.fail(
            Message(
                "counts.values_need_people",
                "it has counts, and --case-values and --control-values are for a row a person.",
            )
        )
    model = model or (by_cases() if among is None else None)
    model = model or ("poisson" if among == "population" else "bernoulli")

    cases = _read(table, counted, whole=True)
    refuse_discarded_counts(table, discarded(table) & (cases > 0))
    if among is None:
        return TableCounts(model, None, cases.astype(np.int64), np.zeros(len(cases)))
    # A dated row's population is a census, which not every row need give.
    census = dated and MODELS[model].has_population and among == "population"
    is_whole = MODELS[model].has_controls or among != "population"
    people = _read(table, among, is_whole, blank_ok=census)
    if census:
        return TableCounts(model, among, cases.astype(np.int64), people)
    if dated and MODELS[model].has_population:
        table.fail(
            Message(
                "counts.poisson_needs_population",
                "the Poisson model over time needs population. Use --model bernoulli.",
            )
        )
    if among == "controls":
        people += cases
    table.refuse(
        cases > people,
        Message(
            "counts.too_many_cases",
            "there are more cases than people: {counted} is above {among}.",
            counted=counted,
            among=among,
        ),
    )
    _refuse_total(table, cases, people)
    return TableCounts(model, among, cases.astype(np.int64), people)


def read_cases_and_corrections(table: Table) -> tuple[str, Ints]:
    """The column of cases or of positive tests, and its counts, which may be negative."""
    counted = _cases_column(table, _first(table, ["controls", "tested"]))
    return counted, _read(table, counted, whole=True, negative_ok=True).astype(np.int64)


def check_comparable(table: Table, counts: TableCounts) -> None:
    """Refuse a table that has nothing to scan."""
    model, cases, people = counts.model, counts.cases, counts.population
    if not table.account.read:
        table.fail(NO_ROWS)
    notes = table.account.notes() if table.account.used < table.account.read else ()
    if not cases.any():
        table.fail(joined([Message("counts.no_cases", "there are no cases in any row."), *notes]))
    has_controls = MODELS[model].has_controls
    if (has_controls or counts.column == "controls") and cases.sum() == people.sum():
        sentences = [Message("counts.no_controls", "there are no controls: everyone is a case.")]
        if table.has("status"):
            sentences.append(
                Message("counts.name_controls", "Say which are with --control-values.")
            )
        table.fail(joined([*sentences, *notes]))
    if people.sum() >= (most := _MOST_WITH_CONTROLS if has_controls else _MOST_PEOPLE):
        sentences = [
            Message(
                "counts.too_many_people",
                "the {model} model takes fewer than {most} people.",
                model=model,
                most=most,
            )
        ]
        if has_controls:
            sentences.append(Message("counts.use_poisson", "Use --model poisson."))
        table.fail(joined(sentences))


def _cases_column(table: Table, among: str | None) -> str:
    counted = _first(table, ["positive", "cases"] if among == "tested" else ["cases", "positive"])
    if counted is None:
        table.missing(
            Message("counts.cases_column", "the column cases (or positive)"),
            *numbers_advice(table.hints, "cases"),
        )
    return counted


def _first(table: Table, names: list[str]) -> str | None:
    """A column under our own name comes before one under a synonym."""
    found = list(filter(table.has, names))
    return next((one for one in found if not table.is_guess(one)), next(iter(found), None))


def _read(
    table: Table, name: str, whole: bool, blank_ok: bool = False, negative_ok: bool = False
) -> Floats:
    dashes = table.column(name).isin(["-"]).to_numpy()
    table.refuse(
        dashes,
        Message(
            "counts.dash",
            "{name} is '-', which is not a number. Write 0 if it means none.",
            name=name,
        ),
        name,
    )
    values = np.nan_to_num(read_numbers(table, name, "count", blank_ok))
    table.refuse(
        (values < 0) & (not negative_ok),
        Message(
            "counts.negative",
            "{name} is {cell}, and a count cannot be negative.",
            name=name,
            cell="…",
        ),
        name,
    )
    table.refuse(
        np.abs(values) > 1e15,
        Message(
            "counts.too_large",
            "{name} is {cell}, which is too large to be a count.",
            name=name,
            cell="…",
        ),
        name,
    )
    if whole:
        table.refuse(
            values % 1 != 0,
            Message(
                "counts.not_whole",
                "{name} is {cell}, and must be a whole number.",
                name=name,
                cell="…",
            ),
            name,
        )
    return values


def _refuse_total(table: Table, cases: Floats, people: Floats) -> None:
    """A spreadsheet's last row may add up the others, and would count everyone twice."""
    if not len(cases):
        return
    adds_up = 2 * cases[-1] == cases.sum() and np.isclose(2 * people[-1], people.sum(), atol=0)
    named = any("total" in str(cell).lower() for cell in table.frame.iloc[-1])
    if adds_up and cases[-1] and (named or len(cases) > 4):
        last = np.arange(len(cases)) == len(cases) - 1
        table.refuse(last, Message("counts.total", "it is the total of the rows above. Remove it."))
