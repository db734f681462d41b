"""A backtest on the city's own records, run in the background."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Literal

from fastapi import Response

from atalaia.core.errors import InputError, NotFoundError, message_of
from atalaia.core.language import _
from atalaia.core.messages import Message
from atalaia.plan.backtest import FEWEST_TRIALS, Backtest
from atalaia.plan.options import MOST_TESTS, Planning
from atalaia.report.plan.backtest import backtest_files, backtest_parts
from atalaia.store import access
from atalaia.web.pages.background import Background, failure
from atalaia.web.pages.forms import Field, read_form
from atalaia.web.pages.routing import NOTHING_HERE, Analyst, Viewer, download, page_router, see
from atalaia.web.pages.visits import Visit
from atalaia.workflows.backtest import USUAL_WEEKS, backtest_city
from atalaia.workflows.city import City

router = page_router()

_USUAL_TESTS, _MOST_WEEKS = 1000, 104


@dataclass(frozen=True)
class Attempt:
    """One backtest, from when it is asked for until it has a result or an error."""

    who: str
    choices: Mapping[str, object]
    at: datetime = field(default_factory=lambda: datetime.now(UTC))
    progress: float = 0
    found: Backtest | None = None
    error: str = ""

    @property
    def is_running(self) -> bool:
        return self.found is None and not self.error


class Backtests:
    """The latest backtest. It can be made again from the records, so it is kept only in memory."""

    def __init__(self, city: City, background: Background) -> None:
        self.latest: Attempt | None = None
        self._city, self._background, self._lock = city, background, threading.Lock()

    def start(self, attempt: Attempt, planning: Planning, syndrome: str, weeks: int) -> None:
        def advance(share: float) -> None:
            self.latest = replace(attempt, progress=share)

        def job() -> None:
            try:
                with self._city.database.connect() as connection:
                    access.audit(connection, "simulate", "backtest", attempt.who)
                    found = backtest_city(
                        self._city.snapshot(), connection, planning, syndrome, weeks, advance
                    )
                self.latest = replace(attempt, found=found)
            except Exception as fault:
                self.latest = replace(attempt, error=failure(fault))

        with self._lock:
            if self.latest and self.latest.is_running:
                raise InputError(
                    Message("pages.backtest_running", "A backtest is running. Wait until it ends.")
                )
            self.latest = attempt
        self._background.submit(job)


@router.get("/backtest")
def show(visit: Viewer) -> Response:
    return _page(visit)


@router.post("/backtest")
def start(visit: Analyst) -> Response:
    try:
        choices = read_form(_fields(visit), visit.form)
        options = {name: choices[name] for name in ("tests", "mobile", "walk_m", "capacity")}
        planning = Planning(comparison_share=0, **options)
        attempt = Attempt(visit.who, choices)
        _backtests(visit).start(attempt, planning, choices["syndrome"], choices["weeks"])
    except InputError as error:
        return _page(visit, message_of(error))
    return see("/backtest")


@router.get("/backtest/backtest.{kind}")
def result_file(visit: Analyst, kind: Literal["csv", "json", "html"]) -> Response:
    latest, name = _backtests(visit).latest, f"backtest.{kind}"
    if latest is None or latest.found is None:
        raise NotFoundError(NOTHING_HERE)
    with visit.database() as connection:
        access.audit(connection, "export", name, visit.who)
    return download(name, backtest_files(latest.found)[name])


def _backtests(visit: Visit) -> Backtests:
    found: Backtests = visit.request.app.state.backtests
    return found


def _fields(visit: Visit) -> list[Field]:
    settings = visit.city.settings
    titles = {name: settings.definitions[name].title for name in settings.nightly.watch}
    hint = _("Of each site that states none.")
    return [
        Field("syndrome", _("Syndrome"), settings.nightly.watch[0], choices=titles),
        Field("tests", _("Tests in each plan"), _USUAL_TESTS, low=1, high=MOST_TESTS),
        Field("weeks", _("Weeks to try"), USUAL_WEEKS, low=FEWEST_TRIALS, high=_MOST_WEEKS),
        Field("mobile", _("Mobile units"), Planning.mobile, high=1000),
        Field("walk_m", _("Longest walk, in metres"), Planning.walk_m, low=1, high=10**6),
        Field("capacity", _("Capacity"), low=1, high=MOST_TESTS, hint=hint),
    ]


def _page(visit: Visit, problem: str | None = None) -> Response:
    latest = _backtests(visit).latest
    return visit.page(
        "backtest",
        422 if problem else 200,
        None,
        latest=latest,
        fields=_fields(visit),
        values=visit.form if problem or latest is None else latest.choices,
        problem=problem,
        **(backtest_parts(latest.found) if latest and latest.found else {}),
    )
