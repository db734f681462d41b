"""A city that is being set up. It is all in memory until `create_city` stores it, whole."""

import secrets
from dataclasses import dataclass, replace
from functools import cached_property

from atalaia.core.messages import Message
from atalaia.geo.masking import Mask
from atalaia.geo.people_mask import mask_cells
from atalaia.geo.territory import Territory
from atalaia.ingest.files.held import HeldFile
from atalaia.ingest.records.intake import Intake
from atalaia.settings import DEFAULT_MASK_RADIUS_M
from atalaia.settings.editing import edited
from atalaia.settings.home import KEY_BYTES, new_settings, parse_settings
from atalaia.workflows.ground import CityGround
from atalaia.workflows.guided.exports import (
    CasesPreview,
    SentFile,
    SitesPreview,
    preview_cases,
    preview_sites,
)
from atalaia.workflows.guided.polygons import AreaColumns, AreaLayer
from atalaia.workflows.guided.proposals import Watching, propose_timezone, propose_watching
from atalaia.workflows.guided.residents import ResidentsFile, ResidentsPreview, preview_residents


@dataclass(frozen=True)
class MaskChoice:
    """With `people`, each home is hidden among that many residents, and the radius is not used."""

    radius_m: float = DEFAULT_MASK_RADIUS_M
    people: int | None = None


class Draft:
    """The user's files and choices. What follows from them is worked out when it is first needed.

    A choice that is None has not been made, and so the proposal stands.
    """

    def __init__(self, layer: AreaLayer, columns: AreaColumns) -> None:
        self.key = secrets.token_bytes(KEY_BYTES)
        self.layer, self.columns = layer, columns
        self.boundary: HeldFile | None = None
        self.residents_file: ResidentsFile | None = None
        self.export: SentFile | None = None
        self.units: SentFile | None = None
        self.name = ""
        self.chosen_timezone: str | None = None
        self.chosen_watching: Watching | None = None
        self.mask = MaskChoice()

    def set_areas(self, layer: AreaLayer, columns: AreaColumns, boundary: HeldFile | None) -> None:
        self.layer, self.columns, self.boundary = layer, columns, boundary
        self._forget("areas", "residents", "cases", "sites")

    def set_residents(self, given: ResidentsFile | None) -> None:
        self.residents_file, self.mask = given, replace(self.mask, people=None)
        self._forget("residents")

    def set_export(self, given: SentFile | None) -> None:
        self.export, self.chosen_watching = given, None
        self._forget("cases")

    def set_units(self, given: SentFile | None) -> None:
        self.units = given
        self._forget("sites")

    @cached_property
    def areas(self) -> tuple[Territory, list[Message]]:
        return self.layer.territory(self.columns, self.boundary)

    @cached_property
    def residents(self) -> ResidentsPreview | None:
        given = self.residents_file
        return preview_residents(given, self.areas[0]) if given else None

    @cached_property
    def cases(self) -> CasesPreview | None:
        return preview_cases(self.export, self._intake()) if self.export else None

    @cached_property
    def sites(self) -> SitesPreview | None:
        return preview_sites(self.units, self._intake()) if self.units else None

    @property
    def territory(self) -> Territory:
        return self.residents.territory if self.residents else self.areas[0]

    @property
    def timezone(self) -> str:
        return self.chosen_timezone or propose_timezone(self.areas[0])

    @property
    def watching(self) -> Watching | None:
        return self.chosen_watching or (propose_watching(self.cases) if self.cases else None)

    def ground(self) -> CityGround:
        tracts = self.residents.tracts if self.residents else None
        if tracts is None or self.mask.people is None:
            return CityGround(self.territory, [], self.mask.radius_m, tracts)
        cells = mask_cells(self.territory, tracts, self.mask.people)
        return CityGround(self.territory, [], cells.radius_m, tracts, cells)

    def settings(self, language: str) -> str:
        """The text of the city's atalaia.toml, checked."""
        text = new_settings(self.name or "Atalaia", self.timezone, self.columns.key, language)
        if watching := self.watching:
            text = edited(text, watching.changes())
        parse_settings(text, "")
        return text

    def _intake(self) -> Intake:
        """The rules for a trial reading. Which rows can be used does not depend on the mask."""
        settings = parse_settings(new_settings("Atalaia", self.timezone, self.columns.key), "")
        return Intake(settings, Mask(self.areas[0], DEFAULT_MASK_RADIUS_M), self.key)

    def _forget(self, *names: str) -> None:
        for name in names:
            vars(self).pop(name, None)
