"""How one kind of result is shown: on a map, in a few sentences, and as a report."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from types import ModuleType
from typing import Generic, TypeVar

from atalaia.core.types import Shapes
from atalaia.report.maps.overlays import Overlay, OverlayMap, draw_overlays, render_with_map
from atalaia.sim.checked import Result

Shown = TypeVar("Shown", bound=Result)


@dataclass(frozen=True, kw_only=True)
class View(Generic[Shown]):
    """`overlays` takes a result, its areas' shapes, and whether to switch its first overlay on.

    A result with `headlines` has a report. It then needs a `title`, and it may have `notes`. The
    report has the headlines, the notes, the map, and then whatever `template` adds. The template
    knows the result as `found`, and the module `helpers` as `view`.
    """

    result: type[Shown]
    overlays: Callable[[Shown, Shapes, bool], Iterable[Overlay]]
    headlines: Callable[[Shown], Iterable[str]] | None = None
    template: str | None = None
    helpers: ModuleType | None = None
    map_last: bool = False

    def answer(self, found: Shown) -> list[str]:
        return list(self.headlines(found)) if self.headlines else []

    def stacked_overlays(
        self, found: Shown, shapes: Shapes | None, show: bool = False
    ) -> list[Overlay]:
        """From the lowest up, so that the first of `overlays` lies on top."""
        return [] if shapes is None else list(self.overlays(found, shapes, show))[::-1]

    def report_parts(
        self, found: Shown, shapes: Shapes | None
    ) -> tuple[OverlayMap | None, dict[str, object]]:
        """The map, and all else that templates/risk/result.html shows."""
        overlays = self.stacked_overlays(found, shapes, show=True)
        values: dict[str, object] = {
            "found": found,
            "view": self.helpers,
            "headlines": self.answer(found),
            "result_template": self.template,
            "map_last": self.map_last,
        }
        if shapes is None or not overlays:
            return None, values
        return draw_overlays(overlays, shapes, found.names), values

    def render_report(self, found: Shown, shapes: Shapes | None) -> str:
        drawn, values = self.report_parts(found, shapes)
        return render_with_map("risk/report.html", drawn, **values)
