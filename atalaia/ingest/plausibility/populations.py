"""One population that stands on many rows, and must count once."""

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import quoted
from atalaia.scan.rows import PLACE_PEOPLE


def ids_name_rows(ids: list[str], xy: Floats, days: Ints) -> bool:
    """Whether no id comes twice, though the places have one row on each of several days.

    Each such id would otherwise be taken for a place with a population of its own.

    >>> ids_name_rows(["a1", "a2"], np.zeros((2, 2)), np.array([1, 8]))
    True
    """
    rows = pd.DataFrame({"place": number_groups(xy), "day": days})
    is_series = rows["place"].duplicated().mean() >= 0.4 and not rows.duplicated().any()
    return bool(is_series) and len(set(ids)) == len(ids)


def once_a_place(table: Table, groups: Ints, people: Floats) -> Floats:
    """For a scan that has no days: a population that is repeated on each date counts once.

    `groups` number the places and strata. Where a population changes, its mean is taken.
    """
    if (when := next(filter(table.has, ("date", "onset", "notified", "year")), None)) is None:
        return people
    dates = pd.factorize(table.frame[when].to_numpy(object))[0]
    rows = pd.DataFrame({"group": groups, "date": dates, "people": people})[people > 0]
    # Equal rows of one date may be groups of the same size, or one population twice.
    if rows.duplicated().any():
        return people
    by_date = rows.groupby(["group", "date"])["people"].sum().reset_index()
    again = by_date["group"].duplicated()
    if not (by_date["people"][again] >= PLACE_PEOPLE).any():
        return people
    row = str(table.rows[rows.index[rows["group"].duplicated()][0]])
    header = quoted(table.header("population"))
    if 2 * by_date.duplicated(["group", "people"]).sum() <= again.sum():
        table.account.warn(
            Message(
                "plausible_populations.added",
                "From row {row} on, {header} gives one place's population on several dates. These "
                "are added up, as person-years would be. To take them as censuses, give --start "
                "and --end.",
                row=row,
                header=header,
            )
        )
        return people
    table.account.warn(
        Message(
            "plausible_populations.once",
            "From row {row} on, {header} repeats each place's population on several dates. It "
            "counts once.",
            row=row,
            header=header,
        )
    )
    first = rows["group"].drop_duplicates()
    once = np.zeros(len(people))
    once[first.index] = by_date.groupby("group")["people"].mean()[first].to_numpy()
    return once


def refuse_repeated_population(table: Table, groups: Ints, people: Floats) -> None:
    """Rows add up, which is right for age groups and wrong for one population on every row.

    `groups` number the places, strata and days.
    """
    rows = pd.DataFrame({"group": groups, "people": people})[people > 0]
    again, same = rows["group"].duplicated(), rows.duplicated()
    if "population" in table.reading.accept or not (rows["people"][same] >= PLACE_PEOPLE).any():
        return
    if 2 * same.sum() > again.sum():
        table.fail(
            Message(
                "scan_rows.repeated_population",
                "it repeats the place and the population of an earlier row, which would count "
                "those people twice. Add up each place's cases in one row.",
            ),
            int(rows.index[same][0]),
        )


def number_groups(xy: Floats, *others: Ints | None) -> Ints:
    """Numbers the combinations of a position and of those other columns that are given."""
    columns = pd.DataFrame(dict(enumerate([*xy.T, *(one for one in others if one is not None)])))
    return np.asarray(columns.groupby(list(columns), sort=False).ngroup(), np.int64)
