"""The steps that take a first export and the health units."""

from dataclasses import replace

import shapely
from starlette.datastructures import FormData

from atalaia.core.language import _
from atalaia.ingest.files.held import HeldFile
from atalaia.report.maps.overlays import BLUES, ORANGES, Overlay
from atalaia.settings import DEFAULT_SOURCE
from atalaia.settings.model import Settings
from atalaia.settings.syndromes import PRESETS
from atalaia.web.pages.forms import Field, read_form
from atalaia.web.pages.reading_form import reading_fields, reading_of
from atalaia.web.setup.step import SetUpStep, StepFindings, city_map, counts_map
from atalaia.workflows.guided.exports import SentFile

_UNIT_STYLE = {"color": "white", "weight": 1, "fillOpacity": 1, "radius": 5}


class _TableStep(SetUpStep):
    """A file that is read with the options of the Data page. `kind` is as on that page."""

    kind: str

    def sent(self) -> SentFile | None:
        raise NotImplementedError

    def keep(self, sent: SentFile | None) -> None:
        raise NotImplementedError

    def values(self) -> dict[str, object]:
        sent = self.sent()
        return {
            "file": sent.file.name if sent else None,
            "chosen": self.setup.options.get(self.kind, {}),
        }

    def receive(self, file: HeldFile, form: FormData) -> None:
        self.setup.options.pop(self.kind, None)
        self.keep(SentFile(file))

    def choose(self, form: FormData) -> None:
        if (sent := self.sent()) is None:
            return
        self.setup.options[self.kind] = read_form(self.fields(), form)
        options = dict(self.setup.options[self.kind])
        source, syndrome = options.pop("source", None), options.pop("syndrome", None)
        changed = SentFile(sent.file, reading_of(options), syndrome, source or DEFAULT_SOURCE)
        if changed != sent:
            self.keep(changed)

    def fields(self) -> list[Field]:
        usual = reading_fields(Settings(timezone=self.draft.timezone), self.kind)
        return [replace(one, label=one.label.partition(" (--")[0]) for one in usual]


class CasesStep(_TableStep):
    kind = "cases"

    def sent(self) -> SentFile | None:
        return self.draft.export

    def keep(self, sent: SentFile | None) -> None:
        self.draft.set_export(sent)
        self.reopen("cases", "analyses")

    def findings(self) -> StepFindings | None:
        if (cases := self.draft.cases) is None:
            return None
        answer = [
            _("{disease}: {n} {n|case|cases}.", disease=PRESETS[name].title, n=count)
            for name, count in cases.by_disease.items()
        ]
        answer += [
            _("Their dates go from {first} to {last}.", first=cases.first_day, last=cases.last_day),
            cases.account.balance(),
        ]
        warnings: list[str] = [*cases.notes]
        if cases.unnamed:
            unnamed = _(
                "The file does not say the disease of {n} {n|case|cases}. Choose it below.",
                n=cases.unnamed,
            )
            warnings.insert(0, unnamed)
        if cases.account.refused:
            later = _("The page Data will list the refused rows, and help you to place them.")
            warnings.append(later)
        drawn = counts_map(self.draft.territory, _("Cases"), cases.by_area, ORANGES)
        return StepFindings(answer, warnings, cases.understood, drawn)


class UnitsStep(_TableStep):
    kind = "sites"

    def sent(self) -> SentFile | None:
        return self.draft.units

    def keep(self, sent: SentFile | None) -> None:
        self.draft.set_units(sent)
        self.reopen("units")

    def skip(self) -> None:
        self.keep(None)

    def findings(self) -> StepFindings | None:
        if (found := self.draft.sites) is None:
            return None
        sites, name = found.sites, _("Health units")
        overlay = Overlay(
            name,
            [shapely.Point(one.lon, one.lat) for one in sites],
            [BLUES[-1]] * len(sites),
            [[one.name] for one in sites],
            [(BLUES[-1], name)],
            show=True,
            style=_UNIT_STYLE,
        )
        answer = [
            _("The list has {n} health {n|unit|units}.", n=len(sites)),
            found.account.balance(),
        ]
        drawn = city_map(self.draft.territory, overlay)
        return StepFindings(answer, found.account.notes(), found.understood, drawn)
