"""Stored results are drawn on the polygons that they were made with."""

from dataclasses import dataclass, fields
from functools import cached_property

from atalaia.geo.territory import Territory
from atalaia.plan.model import Ground
from atalaia.store import editions
from atalaia.web.pages.visits import Visit
from atalaia.workflows.planning import outlines_of


@dataclass(frozen=True, kw_only=True)
class _VisitOnGround(Visit):
    ground: Territory

    @cached_property
    def outlines(self) -> Ground:
        return outlines_of(self.ground)


def as_of_run(visit: Visit, run: int) -> Visit:
    """The same visit, whose maps have the areas of that run."""
    with visit.database() as connection:
        return _on(visit, editions.of_run(connection, visit.city.stored, run))


def as_of_plan(visit: Visit, plan: int | None) -> Visit:
    """The same visit, whose maps have the areas of that plan's run."""
    with visit.database() as connection:
        return _on(visit, editions.of_plan(connection, visit.city.stored, plan))


def as_of_edition(visit: Visit, edition: int) -> Visit:
    with visit.database() as connection:
        return _on(visit, editions.of_edition(connection, visit.city.stored, edition))


def _on(visit: Visit, ground: Territory) -> Visit:
    return _VisitOnGround(ground=ground, **{f.name: getattr(visit, f.name) for f in fields(Visit)})
