"""The run that a plan is made from."""

from collections.abc import Mapping

from atalaia.core.errors import NotFoundError
from atalaia.store import nights, plans
from atalaia.store.database import Connection
from atalaia.store.nights import Run
from atalaia.web.pages.forms import Field
from atalaia.web.pages.nights import NO_RUN
from atalaia.web.pages.visits import Visit
from atalaia.workflows.planning import EVIDENCE_DAYS


def chosen_run(connection: Connection, values: Mapping[str, object]) -> Run | None:
    """The run that a form or an address names, or else the latest. None before the first run."""
    number = Field("run", "run", low=1, high=2**31 - 1).read(values)
    if (run := nights.find(connection, number, None)) is None and number:
        raise NotFoundError(NO_RUN)
    return run


def run_of_plan(connection: Connection, plan: int) -> Run:
    (origin,) = plans.listing(connection, plan)
    if (run := nights.find(connection, origin["run"], None)) is None:
        raise NotFoundError(NO_RUN)
    return run


def is_of_the_past(visit: Visit, connection: Connection, run: Run) -> bool:
    """Whether the public would be misled if a plan from this run were announced."""
    is_old = (visit.city.settings.today() - run.day).days > EVIDENCE_DAYS
    return run.historical or (is_old and run.day != nights.last_day_run(connection))
