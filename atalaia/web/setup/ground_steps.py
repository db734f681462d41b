"""The steps that take the city's polygons and its populations."""

from dataclasses import replace
from itertools import cycle

import numpy as np
from starlette.datastructures import FormData

from atalaia.core.language import _
from atalaia.ingest.files.held import HeldFile
from atalaia.ingest.values.text import listing, plain
from atalaia.report.maps.overlays import GREENS, NO_DATA, Overlay
from atalaia.web.pages.forms import Field, read_form
from atalaia.web.setup.state import STEPS
from atalaia.web.setup.step import SetUpStep, StepFindings, city_map, counts_map
from atalaia.workflows.guided.draft import Draft
from atalaia.workflows.guided.polygons import AreaColumns, AreaLayer, open_areas, propose_columns
from atalaia.workflows.guided.residents import ResidentsFile, open_residents
from atalaia.workflows.planning import outlines_of

# ColorBrewer's Set2.
_DISTRICTS = ("#66c2a5", "#fc8d62", "#8da0cb", "#e78ac3", "#a6d854", "#ffd92f", "#e5c494")
_EXAMPLES, _LONGEST_EXAMPLES = 3, 40
# Whatever else is said of the polygons is shown as a warning.
_DETAILS = ("territory.span", "territory.joined", "table.understood", "setup.districts")


class AreasStep(SetUpStep):
    def values(self) -> dict[str, object]:
        draft = self.setup.draft
        return {"file": draft.layer.file.name if draft else None}

    def findings(self) -> StepFindings | None:
        if self.setup.draft is None:
            return None
        territory, understood = self.draft.areas
        ground = outlines_of(territory)
        districts = territory.districts or [""] * len(ground.names)
        colour_of = dict(zip(sorted(set(districts) - {""}), cycle(_DISTRICTS)))
        overlay = Overlay(
            _("Health districts") if colour_of else _("Areas"),
            ground.shapes,
            [colour_of.get(one, NO_DATA) for one in districts],
            [list(filter(None, pair)) for pair in zip(ground.names, districts, strict=True)],
            [(colour, name) for name, colour in colour_of.items()],
            show=True,
        )
        found = _(
            "The city has {n} {n|area|areas}: {names}.",
            n=territory.area_count,
            names=listing(ground.names, 5),
        )
        details = [one for one in understood if one.code in _DETAILS]
        warnings = [one for one in understood if one not in details]
        return StepFindings([found], warnings, details, city_map(territory, overlay))

    def receive(self, file: HeldFile, form: FormData) -> None:
        if form.get("what") == "boundary":
            self.draft.layer.territory(self.draft.columns, file)  # a faulty one is not kept
            self._set(self.draft.layer, self.draft.columns, file)
            return
        layer = open_areas(file)
        columns = propose_columns(layer.cells, layer.towns.ids)
        self.setup.draft = self.setup.draft or Draft(layer, columns)
        self._set(layer, columns, None)

    def choose(self, form: FormData) -> None:
        draft, given = self.draft, read_form(self.fields(), form)
        columns = AreaColumns(
            given["name"],
            _optional(form, "code"),
            _optional(form, "district"),
            municipality=given.get("municipality") if _optional(form, "municipality") else None,
            decimal=given.get("decimal") if _optional(form, "decimal") else None,
        )
        boundary = draft.boundary if form.get("boundary") == "file" else None
        if (columns, boundary) != (draft.columns, draft.boundary):
            self._set(draft.layer, columns, boundary)

    def _set(self, layer: AreaLayer, columns: AreaColumns, boundary: HeldFile | None) -> None:
        self.draft.set_areas(layer, columns, boundary)
        self.reopen(*STEPS)

    def fields(self) -> list[Field]:
        if (draft := self.setup.draft) is None:
            return []
        columns = {one: _with_examples(one, cells) for one, cells in draft.layer.cells.items()}
        optional = {"": _("There is none")} | columns
        edges = {"areas": _("All the areas together")}
        edges |= {"file": draft.boundary.name} if draft.boundary else {}
        return [
            *_town_field(draft),
            Field("name", _("Column of names"), draft.columns.name, choices=columns),
            Field(
                "district",
                _("Column of health districts"),
                draft.columns.district,
                choices=optional,
                hint=_("Results are also added up by district."),
            ),
            Field(
                "code",
                _("Column of codes"),
                draft.columns.code,
                choices=optional,
                hint=_("Only if your exports give an area by its code, and not by its name."),
            ),
            Field("boundary", _("The city's boundary"), list(edges)[-1], choices=edges),
            *([_decimal_field(draft.columns.decimal)] if draft.layer.has_marked_people else []),
        ]


class ResidentsStep(SetUpStep):
    def values(self) -> dict[str, object]:
        given, own = self.draft.residents_file, self.draft.areas[0].populations
        return {
            "file": given.file.name if given else None,
            "in_polygons": None if own is None else round(np.nansum(own)),
        }

    def findings(self) -> StepFindings | None:
        if (found := self.draft.residents) is None:
            return None
        drawn = counts_map(found.territory, _("Residents"), found.by_area, GREENS)
        return StepFindings(found.notes[:1], found.notes[1:], found.understood, drawn)

    def receive(self, file: HeldFile, form: FormData) -> None:
        self._set(open_residents(file, self.draft.areas[0]))

    def choose(self, form: FormData) -> None:
        if given := self.draft.residents_file:
            chosen = read_form(self.fields(), form)
            chosen["decimal"] = _optional(form, "decimal")
            if (changed := replace(given, **chosen)) != given:
                self._set(changed)

    def skip(self) -> None:
        if self.draft.residents_file:
            self._set(None)

    def _set(self, given: ResidentsFile | None) -> None:
        self.draft.set_residents(given)
        self.reopen("residents", "privacy")

    def fields(self) -> list[Field]:
        if (given := self.draft.residents_file) is None:
            return []
        columns = {one: one for one in given.headers}
        rows = {"areas": _("One of the city's areas"), "tracts": _("A census tract or grid square")}
        people = columns if given.people else {"": ""} | columns
        return [
            Field("rows", _("Each row is"), given.rows, choices=rows),
            Field("people", _("Column of populations"), given.people, choices=people),
            Field(
                "area",
                _("Column of names"),
                given.area,
                choices=columns,
                hint=_("Only where each row is one of the city's areas."),
            ),
            _decimal_field(given.decimal),
        ]


def _town_field(draft: Draft) -> list[Field]:
    """Only for a file that has the neighbourhoods of several municipalities."""
    towns = draft.layer.towns
    if len(towns.labels) < 2 or not towns.are_divided_by(draft.layer.cells[draft.columns.name]):
        return []
    by_name = dict(sorted(towns.labels.items(), key=lambda town: plain(town[1])))
    return [
        Field(
            "municipality",
            _("Municipality"),
            draft.columns.municipality,
            choices={"": _("All of them")} | by_name,
            hint=_("The file has the polygons of several municipalities."),
        )
    ]


def _decimal_field(chosen: str | None) -> Field:
    marks = {"": _("As the file shows"), "comma": _("Comma"), "point": _("Point")}
    return Field("decimal", _("Decimal mark"), chosen, choices=marks)


def _optional(form: FormData, name: str) -> str | None:
    """A choice that may be left empty. A `Field` would take that for its default."""
    return str(form.get(name, "")).strip() or None


def _with_examples(header: str, cells: list[str]) -> str:
    examples = ", ".join(list(dict.fromkeys(filter(None, cells)))[:_EXAMPLES])
    return f"{header} ({examples[:_LONGEST_EXAMPLES]}…)"
