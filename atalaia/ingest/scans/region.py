"""The cases of a temporal scan that has no population."""

from dataclasses import replace

import numpy as np

from atalaia.core.messages import Message
from atalaia.geo.space import Space
from atalaia.ingest.table import Table
from atalaia.scan.rows import UNDATED, Rows

_CONSTANT = Message(
    "region.constant_population",
    "No population was given, so it is taken as constant: each day is expected to have the same "
    "number of cases, before any adjustment. If the population changed much, give it.",
)


def with_constant_population(table: Table, rows: Rows) -> Rows:
    """All rows become one place, since no place has a rate. Each stratum has a population of 1.

    Any constant gives the same expected cases.
    """
    table.account.warn(_CONSTANT)
    blank = [""] * len(rows.ids)
    cases = replace(
        rows,
        space=Space(),
        xy=np.zeros_like(rows.xy),
        ids=blank,
        labels=blank,
        areas=None,
        area_of=None,
        is_population_assumed=True,
    )
    strata = None if rows.strata is None else np.unique(rows.strata)
    count = 1 if strata is None else len(strata)
    people = Rows(
        model=rows.model,
        space=cases.space,
        xy=np.zeros((count, 2)),
        cases=np.zeros(count, np.int64),
        population=np.ones(count),
        ids=[""] * count,
        labels=[""] * count,
        days=None if rows.days is None else np.full(count, UNDATED),
        strata=strata,
    )
    return cases.joined(people)
