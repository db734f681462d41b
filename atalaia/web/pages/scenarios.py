"""Running scenarios in the background, and comparing them."""

from dataclasses import replace
from typing import Annotated, Literal

from fastapi import Query, Response
from pydantic import Field

from atalaia.core.errors import InputError, NotFoundError, message_of
from atalaia.core.language import _
from atalaia.core.messages import Message
from atalaia.report.risk import metapopulation
from atalaia.report.risk.page import headlines, report_parts, stored_result
from atalaia.sim.metapopulation.results import Risk
from atalaia.store import scenarios as stored_scenarios
from atalaia.store.scenarios import SavedScenario
from atalaia.web.pages.background import Background, failure
from atalaia.web.pages.editions import as_of_edition
from atalaia.web.pages.forms import read_form
from atalaia.web.pages.routing import NOTHING_HERE, Analyst, Number, Viewer, page_router, see
from atalaia.web.pages.scenario_forms import forms, offered_forms
from atalaia.web.pages.visits import Visit
from atalaia.workflows.risk_layers.applicable import shown_document
from atalaia.workflows.risk_layers.inputs import not_for, risk_syndrome
from atalaia.workflows.simulations.what_if import run_what_if

router = page_router()

Chosen = Annotated[list[Annotated[int, Field(ge=1, lt=2**31)]] | None, Query(alias="id")]

_MOST_WAITING, _MOST_COMPARED = 5, 7


@router.get("/scenarios")
def listing(visit: Viewer) -> Response:
    return _listing(visit)


@router.post("/scenarios/{model}")
def start(visit: Analyst, model: Literal["metapopulation", "vaccination"]) -> Response:
    city = visit.city.snapshot()
    background = _background(visit)
    try:
        if model not in offered_forms(city.settings):
            raise InputError(not_for(city.settings, risk_syndrome(city.settings)))
        choices = read_form(forms(visit.city.settings)[model].fields, visit.form)
        if len(background.progress) >= _MOST_WAITING:
            raise InputError(
                Message(
                    "pages.scenarios_waiting",
                    "Several scenarios are waiting. Try again when one has finished.",
                )
            )
    except InputError as error:
        return _listing(visit, model, message_of(error))
    with visit.database() as connection:
        number = stored_scenarios.add_scenario(
            connection, visit.who, choices["name"], model, choices, city.stored.edition
        )

    def job() -> None:
        document = error = None
        try:
            try:
                document = run_what_if(
                    city, model, choices, lambda done: background.progress.update({number: done})
                )
            except Exception as fault:
                error = failure(fault)
            with city.database.connect() as connection:
                stored_scenarios.finish_scenario(connection, number, document, error)
        finally:
            del background.progress[number]

    background.progress[number] = 0
    background.submit(job)
    return see("/scenarios")


@router.get("/scenarios/compare")
def compare(visit: Viewer, chosen: Chosen = None) -> Response:
    if not 2 <= len(chosen or ()) <= _MOST_COMPARED:
        return _listing(visit, None, _("Tick from 2 to {n} scenarios.", n=_MOST_COMPARED))
    saved = _finished(visit, chosen or [])
    results = [stored_result(one.document or {}) for one in saved]
    compared = [
        (one, forms(visit.city.settings)[one.model].describe(one.choices), headlines(found))
        for one, found in zip(saved, results, strict=True)
    ]
    risks = [one for one in results if isinstance(one, Risk)]
    together = None
    if len(risks) > 1:
        trends = {one.trend for one in risks}
        # Runs that began on different days are lined up by their weeks, and not by dates.
        days = {one.day for one in risks}
        together = risks[0].model_copy(
            update={
                "scenarios": [one.scenarios[0] for one in risks],
                "day": days.pop() if len(days) == 1 else None,
                "has_deaths": all(one.has_deaths for one in risks),
                "trend": trends.pop() if len(trends) == 1 else "constant",
            }
        )
    return visit.page(
        "compare", compared=compared, found=together, view=metapopulation, details=False
    )


@router.get("/scenarios/{number}")
def show(visit: Viewer, number: Number) -> Response:
    (saved,) = _finished(visit, [number])
    drawn, values = report_parts(
        stored_result(saved.document or {}), as_of_edition(visit, saved.edition).outlines.shapes
    )
    return visit.page(
        "result",
        200,
        drawn,
        title=saved.name,
        choices=forms(visit.city.settings)[saved.model].describe(saved.choices),
        **values,
    )


def _background(visit: Visit) -> Background:
    found: Background = visit.request.app.state.simulations
    return found


def _finished(visit: Visit, numbers: list[int]) -> list[SavedScenario]:
    with visit.database() as connection:
        saved = [one for one in stored_scenarios.scenarios(connection, numbers) if one.done]
    if len(saved) < len(set(numbers)):
        raise NotFoundError(NOTHING_HERE)
    settings = visit.city.settings
    saved = [replace(one, document=shown_document(settings, one.document or {})) for one in saved]
    if any(one.document is None for one in saved):
        raise NotFoundError(not_for(settings, risk_syndrome(settings)))
    return saved


def _listing(visit: Visit, tried: str | None = None, problem: str | None = None) -> Response:
    # Read the progress before the store. Otherwise a scenario that ends now would seem stopped.
    progress = dict(_background(visit).progress)
    with visit.database() as connection:
        saved = stored_scenarios.recent_scenarios(connection)
    values = {
        "saved": saved,
        "progress": progress,
        "models": forms(visit.city.settings),
        "values": visit.form,
    }
    return visit.page(
        "scenarios",
        422 if problem else 200,
        None,
        has_people=visit.outlines.are_residents,
        offered=offered_forms(visit.city.settings),
        tried=tried,
        problem=problem,
        **values,
    )
