"""The steps that take no file: what to watch, the mask and the key, and the first account."""

from datetime import datetime
from zoneinfo import ZoneInfo

from starlette.datastructures import FormData

from atalaia.core.errors import InputError
from atalaia.core.language import _, spoken
from atalaia.core.messages import Message
from atalaia.settings.methods import STUDY
from atalaia.settings.syndromes import PRESETS
from atalaia.store import access
from atalaia.web.pages.forms import Field, read_form
from atalaia.web.setup.step import SetUpStep, StepFindings
from atalaia.workflows.city import key_check
from atalaia.workflows.ground import DEFAULT_MASK_PEOPLE, describe_mask
from atalaia.workflows.guided.creation import FirstAccount
from atalaia.workflows.guided.draft import Draft, MaskChoice
from atalaia.workflows.guided.proposals import EMERGING, Watching, propose_watching, timezones


class AnalysesStep(SetUpStep):
    def values(self) -> dict[str, object]:
        cases = self.draft.cases
        return {
            "diseases": {name: PRESETS[name].title for name in self._diseases()},
            "cases": cases,
            "watching": self.draft.watching,
            "proposed": propose_watching(cases) if cases else None,
        }

    def choose(self, form: FormData) -> None:
        draft, given = self.draft, read_form(self.fields(), form)
        watching = Watching(
            diseases=tuple(one for one in self._diseases() if one in form.getlist("disease")),
            analyses=tuple(one for one in (EMERGING, STUDY) if one in form.getlist("analysis")),
            by_tests="by_tests" in form,
        )
        draft.name, draft.chosen_timezone = given["name"], given["timezone"]
        if not (watching.diseases and watching.analyses):
            raise InputError(
                Message("guided.nothing_watched", "Tick at least one disease and one analysis.")
            )
        draft.chosen_watching = watching

    def _diseases(self) -> list[str]:
        """Those of the export come first, as a case that names none counts for the first."""
        cases = self.draft.cases
        return list(dict.fromkeys([*(cases.by_disease if cases else ()), *PRESETS]))

    def fields(self) -> list[Field]:
        zone = self.draft.timezone
        return [
            Field("name", _("The city's name"), self.draft.name, required=True, longest=80),
            Field(
                "timezone",
                _("Time zone"),
                zone,
                choices={one: one for one in timezones()},
                hint=_(
                    "Check it: in {zone} it is now {time}.",
                    zone=zone,
                    time=f"{datetime.now(ZoneInfo(zone)):%H:%M}",
                ),
            ),
        ]


class PrivacyStep(SetUpStep):
    def values(self) -> dict[str, object]:
        return {
            "key_file": key_file_name(self.draft),
            "saved": "privacy" in self.setup.confirmed,
        }

    def choose(self, form: FormData) -> None:
        given = read_form(self.fields(), form)
        people = given["people"] if given.get("mask") == "people" else None
        self.draft.mask = MaskChoice(given["radius_m"], people)
        if not self.setup.key_downloaded:
            raise InputError(Message("guided.key_not_downloaded", "Download the key first."))
        if "saved" not in form:
            raise InputError(
                Message("guided.key_not_saved", "Put the key in a safe place, and tick the box.")
            )

    def fields(self) -> list[Field]:
        draft = self.draft
        radius = Field(
            "radius_m",
            _("Radius, in metres"),
            round(draft.mask.radius_m),
            50,
            20_000,
            hint=_("2,000 hides homes well. 500 finds far more of the small outbreaks."),
        )
        if draft.residents is None or draft.residents.tracts is None:
            return [radius]
        masks = {"people": _("By people (recommended)"), "radius": _("By radius")}
        by_radius = draft.mask.people is None and "privacy" in self.setup.confirmed
        people = draft.mask.people or DEFAULT_MASK_PEOPLE
        return [
            Field("mask", _("Kind of mask"), "radius" if by_radius else "people", choices=masks),
            Field("people", _("Residents to hide a home among"), people, 20, 100_000),
            radius,
        ]


class AccountStep(SetUpStep):
    def values(self) -> dict[str, object]:
        return {"shortest": access.SHORTEST_PASSWORD, "longest": access.LONGEST_PASSWORD}

    def findings(self) -> StepFindings:
        draft = self.draft
        where = _(
            "{name} will be set up in {folder}. Its days follow {timezone}.",
            name=draft.name,
            folder=str(self.setup.home.folder),
            timezone=draft.timezone,
        )
        return StepFindings([where, describe_mask(draft.ground())[0]])

    def choose(self, form: FormData) -> None:
        name, password, again = (str(form.get(one, "")) for one in ("name", "password", "again"))
        account = FirstAccount(name.strip().lower(), password)
        if password != again:
            raise InputError(Message("guided.passwords_differ", "The two passwords differ."))
        self.setup.create(self.draft, account, spoken())


def key_file_name(draft: Draft) -> str:
    """It differs from key to key, so that the key of an abandoned set-up is not kept by mistake."""
    return f"atalaia-{key_check(draft.key)[:6]}.key"
