"""What every step of the set-up has in common."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from starlette.datastructures import FormData

from atalaia.core.errors import InputError
from atalaia.core.language import _, number, shown
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.territory import Territory
from atalaia.ingest.files.held import HeldFile
from atalaia.report.maps.overlays import Overlay, OverlayMap, draw_overlays, shaded
from atalaia.web.pages.forms import Field
from atalaia.web.pages.routing import NOTHING_HERE
from atalaia.web.setup.state import SetUp
from atalaia.workflows.guided.draft import Draft
from atalaia.workflows.planning import outlines_of

_OPTION = re.compile(r"--[a-z][a-z-]+")
# Misspelt names are answered on the Data page, once the city has one.
_ON_ALIASES = re.compile(r"(?<=[.?]) [^.?]*--aliases[^.]*\.")


@dataclass(frozen=True)
class StepFindings:
    """What a step made of the user's files: the `answer` first, and the details last."""

    answer: Sequence[str] = ()
    warnings: Sequence[str] = ()
    understood: Sequence[str] = ()
    map: OverlayMap | None = field(default=None, repr=False)


class SetUpStep:
    """A step that takes no file and no choice. Any method may raise `InputError`."""

    def __init__(self, setup: SetUp) -> None:
        self.setup = setup

    @property
    def draft(self) -> Draft:
        if self.setup.draft is None:
            raise InputError(Message("guided.no_polygons", "Send the polygons first."))
        return self.setup.draft

    def fields(self) -> list[Field]:
        """The choices of its form. These can be shown even if its file is faulty."""
        return []

    def values(self) -> dict[str, object]:
        """What else its template needs."""
        return {}

    def worded(self, text: str) -> str:
        """A reader's message, with the form's fields in place of the command's options."""
        labels = {"--" + one.name.replace("_", "-"): one.label for one in self.fields()}
        labels["--column"] = labels.get("--columns", "")

        def label(option: re.Match[str]) -> str:
            return f"“{labels[option[0]]}”" if labels.get(option[0]) else option[0]

        return _ON_ALIASES.sub("", _OPTION.sub(label, shown(text)))

    def findings(self) -> StepFindings | None:
        """None while it has no file."""
        return StepFindings()

    def receive(self, file: HeldFile, form: FormData) -> None:
        raise InputError(NOTHING_HERE)

    def choose(self, form: FormData) -> None:
        """Take the choices of the step's form."""

    def skip(self) -> None:
        raise InputError(NOTHING_HERE)

    def reopen(self, *steps: str) -> None:
        """These steps rest on what has just changed, so they must be confirmed again."""
        self.setup.confirmed -= set(steps)


def city_map(territory: Territory, overlay: Overlay) -> OverlayMap:
    ground = outlines_of(territory)
    return draw_overlays([overlay], ground.shapes, ground.names)


def counts_map(
    territory: Territory, name: str, counts: Floats, palette: Sequence[str]
) -> OverlayMap:
    ground = outlines_of(territory)
    texts = [
        [area, _("No data") if np.isnan(count) else f"{name}: {number(count)}"]
        for area, count in zip(ground.names, counts, strict=True)
    ]
    return city_map(territory, shaded(name, ground.shapes, counts, palette, texts, "", True))
