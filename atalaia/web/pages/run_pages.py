"""Running any day or range in the background, watching it, and running stale days again."""

from collections.abc import Mapping
from datetime import date

from fastapi import Response

from atalaia.core.errors import InputError, message_of
from atalaia.core.language import _
from atalaia.core.messages import Message
from atalaia.store import asked_days, nights, runs
from atalaia.store.asked_days import AskedDay
from atalaia.web.pages.routing import Analyst, Viewer, page_router, see
from atalaia.web.pages.visits import Visit
from atalaia.workflows.night.asking import MOST_DAYS, ask_for_runs, ask_for_stale_runs

router = page_router()

# The rest of a day's time goes to its weekly picture and its risk layers.
_SHARE_OF_SCANS = 0.8


@router.get("/runs")
def overview(visit: Viewer) -> Response:
    return _overview(visit, {})


@router.post("/runs")
def ask(visit: Analyst) -> Response:
    try:
        first = _day(visit, "first", _("Day"))
        last = _day(visit, "last", _("Last day")) if visit.form.get("last") else first
        with visit.database() as connection:
            ask_for_runs(visit.city, connection, first, last, visit.who)
    except InputError as error:
        return _overview(visit, visit.form, message_of(error))
    return see("/runs")


@router.post("/runs/stop")
def stop(visit: Analyst) -> Response:
    with visit.database() as connection:
        asked_days.stop(connection, visit.who)
    return see("/runs")


@router.post("/runs/stale")
def rerun_stale(visit: Analyst) -> Response:
    with visit.database() as connection:
        ask_for_stale_runs(connection, visit.who)
    return see("/runs")


def _day(visit: Visit, name: str, label: str) -> date:
    if (day := _typed(visit.form, name)) is None:
        raise InputError(Message("form.not_a_day", "“{label}” must be a date.", label=label))
    return day


def _overview(visit: Visit, form: Mapping[str, object], problem: str | None = None) -> Response:
    today = visit.city.settings.today()
    with visit.database() as connection:
        asked = asked_days.listing(connection)
        stale = runs.stale_runs(connection)
        last_with_data = nights.last_day_with_data(connection)
    pending = [one for one in asked if one.is_pending]
    published = [one for one in asked if one.state == "done" and one.run and not one.empty]
    return visit.page(
        "runs",
        422 if problem else 200,
        asked=asked,
        pending=pending,
        done=sum(one.state == "done" for one in asked),
        share=sum(map(_share_done, asked)) / (len(asked) or 1),
        result=published[-1] if published else None,
        stale=[one for one in stale if one.day not in {other.day for other in pending}],
        last_with_data=last_with_data,
        first=_typed(form, "first") or min(last_with_data or today, today),
        last=_typed(form, "last"),
        today=today,
        most=MOST_DAYS,
        section="/data",
        problem=problem,
    )


def _typed(form: Mapping[str, object], name: str) -> date | None:
    try:
        return date.fromisoformat(str(form.get(name, "")).strip())
    except ValueError:
        return None


def _share_done(asked: AskedDay) -> float:
    return _SHARE_OF_SCANS * asked.progress if asked.is_pending else 1
