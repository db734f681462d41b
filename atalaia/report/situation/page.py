"""All that the Situation page and the weekly bulletin show, on the dashboard and as files."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from atalaia.core.types import Shapes
from atalaia.core.weeks import week_of
from atalaia.monitor.weekly.model import (
    HIGH_90,
    LOW_90,
    MEDIAN,
    Level,
    PlaceWeeks,
    WeeklyPicture,
)
from atalaia.report.pages import render_page, static_text
from atalaia.report.situation import curves, figures, names, records, rules, sentences
from atalaia.report.situation.figures import WeekFigures
from atalaia.report.situation.hub import forecast_by_week
from atalaia.report.situation.ranking import RankedPlace, ranked_rows
from atalaia.report.situation.tables import told_totals
from atalaia.report.situation.week_map import WeekMap, week_map
from atalaia.report.weeks import counting_weeks

_RECENT_WEEKS = 6


@dataclass(frozen=True)
class TotalRow:
    """`span` is the sum over `SituationView.year_weeks`."""

    name: str
    week: int
    span: int
    incidence: float | None


@dataclass(frozen=True)
class ComingWeek:
    """A week that is forecast, with its median and its 90% band."""

    first: date
    cases: float
    band: tuple[float, float]
    usual: tuple[float, float, float] | None


@dataclass(frozen=True, eq=False)
class SituationView:
    """One place of a picture, for templates/situation/parts.html. Parts are made on demand."""

    picture: WeeklyPicture
    place: PlaceWeeks
    shapes: Shapes | None = None

    # The templates call these modules' functions.
    words = sentences
    called = names
    rules = rules
    records = records

    @property
    def week(self) -> str:
        return names.week_with_days(self.picture, figures.latest_week(self.picture))

    @property
    def incomplete(self) -> tuple[date, ...]:
        weeks = self.picture.weeks
        return weeks[len(weeks) - figures.incomplete_weeks(self.picture) :]

    @property
    def is_corrected(self) -> bool:
        return bool(self.incomplete and self.place.nowcast)

    @cached_property
    def wide_curve(self) -> str:
        return curves.channel_curve(self.picture, self.place, is_wide=True)

    @cached_property
    def narrow_curve(self) -> str:
        return curves.channel_curve(self.picture, self.place, is_wide=False)

    @cached_property
    def reproduction_curve(self) -> str | None:
        return curves.reproduction_curve(self.picture, self.place)

    @cached_property
    def map(self) -> WeekMap | None:
        return week_map(self.picture, self.shapes)

    @property
    def recent(self) -> list[tuple[date, WeekFigures]]:
        count = max(_RECENT_WEEKS, len(self.incomplete))
        return [
            (self.picture.weeks[at], figures.week_figures(self.picture, self.place, at))
            for at in figures.last_indices(self.picture, count)
        ]

    @property
    def coming(self) -> list[ComingWeek]:
        start = self.picture.weeks[0]
        return [
            ComingWeek(
                first,
                one[MEDIAN],
                (one[LOW_90], one[HIGH_90]),
                figures.usual_cases(self.place, (first - start).days // 7),
            )
            for first, one in forecast_by_week(self.picture, self.place).items()
        ]

    @cached_property
    def year_weeks(self) -> list[date]:
        """The picture's weeks in the latest week's year, up to that week."""
        picture = self.picture
        weeks = picture.weeks[: figures.latest_index(picture) + 1]
        return list(weeks[-week_of(weeks[-1], picture.system).number :])

    @property
    def totals(self) -> list[TotalRow]:
        end, rows = figures.latest_index(self.picture) + 1, []
        series = {name: self.place.totals[name] for name in told_totals(self.place)}
        for name, counts in (series or {self.picture.counted: self.place.cases}).items():
            span = sum(counts[end - len(self.year_weeks) : end])
            rate = figures.incidence(span, self.place)
            rows.append(TotalRow(names.total_names()[name], counts[end - 1], span, rate))
        return rows

    @cached_property
    def districts(self) -> list[RankedPlace]:
        own = self.picture.districts if self.place.kind == "city" else ()
        return ranked_rows(self.picture, figures.ranked(self.picture, own), slice(None))

    @cached_property
    def areas(self) -> list[PlaceWeeks]:
        """The place's own areas, the worst first."""
        kind, name = self.place.kind, self.place.name
        own = (
            one
            for one in self.picture.areas
            if kind == "city" or (kind == "district" and one.district == name)
        )
        return figures.ranked(self.picture, own)

    def area_rows(self, start: int, stop: int, name: str = "") -> list[RankedPlace]:
        return ranked_rows(self.picture, self.areas, slice(start, stop), name)

    @property
    def areas_by_level(self) -> list[tuple[Level, int]]:
        counts = Counter(one.level for one in self.areas)
        return [(level, counts[level]) for level in names.level_names() if counts[level]]


def situation_pages(picture: WeeklyPicture, shapes: Shapes | None) -> dict[str, str]:
    """situation.html and bulletin.html, which need no other file and no network."""
    view = SituationView(picture, picture.city, shapes)
    styles = [static_text("site.css"), static_text("situation.css")]
    scripts = [static_text("situation.js")]
    with counting_weeks(picture.system):
        return {
            "situation.html": render_page(
                "situation/page.html", situation=view, styles=styles, scripts=scripts
            ),
            "bulletin.html": render_page("situation/bulletin.html", situation=view, styles=styles),
        }
