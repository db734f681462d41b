"""The addresses of the forms of settings."""

from fastapi import Response

from atalaia.core.errors import NotFoundError
from atalaia.settings.model import Settings
from atalaia.store import access
from atalaia.web.pages.routing import NOTHING_HERE, Administrator, page_router
from atalaia.web.pages.settings.alert_form import alerts_form
from atalaia.web.pages.settings.analysis_forms import (
    analyses_form,
    analysis_form,
    new_analysis_form,
)
from atalaia.web.pages.settings.city_forms import city_form, retention_form, weekly_form
from atalaia.web.pages.settings.disease_forms import definition_form, diseases_form
from atalaia.web.pages.settings.fields import SettingsForm
from atalaia.web.pages.settings.saving import Describe, save, show
from atalaia.web.pages.visits import Visit
from atalaia.workflows.alerts.trial import send_test

router = page_router()

_SHOW_AND_SAVE = ["GET", "POST"]


@router.api_route("/settings/city", methods=_SHOW_AND_SAVE)
def city(visit: Administrator) -> Response:
    return _answer(visit, city_form)


@router.api_route("/settings/diseases", methods=_SHOW_AND_SAVE)
def diseases(visit: Administrator) -> Response:
    return _answer(visit, diseases_form)


@router.api_route("/settings/definition", methods=_SHOW_AND_SAVE)
def definition(visit: Administrator, name: str = "") -> Response:
    def describe(settings: Settings) -> SettingsForm:
        if name and name not in settings.syndromes:
            raise NotFoundError(NOTHING_HERE)
        return definition_form(settings, name or None)

    return _answer(visit, describe)


@router.api_route("/settings/analyses", methods=_SHOW_AND_SAVE)
def analyses(visit: Administrator) -> Response:
    return _answer(visit, analyses_form)


@router.api_route("/settings/analysis", methods=_SHOW_AND_SAVE)
def analysis(visit: Administrator, name: str = "") -> Response:
    def describe(settings: Settings) -> SettingsForm:
        if name and name not in settings.analysis_names:
            raise NotFoundError(NOTHING_HERE)
        return analysis_form(settings, name) if name else new_analysis_form(settings)

    return _answer(visit, describe)


@router.api_route("/settings/weekly", methods=_SHOW_AND_SAVE)
def weekly(visit: Administrator) -> Response:
    return _answer(visit, weekly_form)


@router.api_route("/settings/retention", methods=_SHOW_AND_SAVE)
def retention(visit: Administrator) -> Response:
    return _answer(visit, retention_form)


@router.api_route("/settings/alerts", methods=_SHOW_AND_SAVE)
def alerts(visit: Administrator) -> Response:
    return _answer(visit, lambda settings: alerts_form(settings, visit.city))


@router.post("/settings/alerts/test")
def save_and_test(visit: Administrator) -> Response:
    def describe(settings: Settings) -> SettingsForm:
        return alerts_form(settings, visit.city)

    def test() -> Response:
        deliveries = send_test(visit.city)
        with visit.database() as connection:
            receivers = ", ".join(one.receiver for one in deliveries)
            access.audit(connection, "test_alert", receivers, visit.who)
        return show(visit, describe, deliveries)

    return save(visit, describe, test)


def _answer(visit: Visit, describe: Describe) -> Response:
    return save(visit, describe) if visit.request.method == "POST" else show(visit, describe)
