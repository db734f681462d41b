"""The rows of the ranked districts and areas, each with a small curve of its own."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from atalaia.monitor.weekly.model import PlaceWeeks, WeeklyPicture
from atalaia.report.situation import figures
from atalaia.report.situation.figures import WeekFigures

_WEEKS, _STEP, _HEIGHT = 26, 5, 30


@dataclass(frozen=True)
class SmallCurve:
    """The points of SVG shapes, in a box of `width` by `height`.

    `cases` stops at the last complete week, and `corrected` goes on from there if it can.
    """

    channel: str
    cases: str
    corrected: str
    incomplete_from: int
    width: int = _STEP * (_WEEKS - 1)
    height: int = _HEIGHT


@dataclass(frozen=True)
class RankedPlace:
    rank: int
    place: PlaceWeeks
    week: WeekFigures
    curve: SmallCurve


def ranked_rows(
    picture: WeeklyPicture, places: Sequence[PlaceWeeks], part: slice, name: str = ""
) -> list[RankedPlace]:
    """A part of the places whose names hold `name`. They are in order, and keep their ranks."""
    wanted = _plain(name)
    found = [(rank, one) for rank, one in enumerate(places, 1) if wanted in _plain(one.name)]
    return [
        RankedPlace(rank, one, figures.latest_figures(picture, one), _small_curve(picture, one))
        for rank, one in found[part]
    ]


def _plain(text: str) -> str:
    """
    >>> _plain(" Várzea")
    'varzea'
    """
    letters = unicodedata.normalize("NFKD", text.strip().casefold())
    return "".join(one for one in letters if not unicodedata.combining(one))


def _small_curve(picture: WeeklyPicture, place: PlaceWeeks) -> SmallCurve:
    shown = range(figures.latest_index(picture) + 1)[-_WEEKS:]
    xs = range(0, _STEP * _WEEKS, _STEP)[-len(shown) :]
    weeks = {x: figures.week_figures(picture, place, at) for x, at in zip(xs, shown, strict=True)}
    usual = [(x, one.usual) for x, one in weeks.items() if one.usual]
    channel = [(x, one[2]) for x, one in usual] + [(x, one[0]) for x, one in reversed(usual)]
    complete = [
        (x, one.cases) for x, one in weeks.items() if not (one.is_incomplete or one.is_missing)
    ]
    corrected = [(x, one.cases) for x, one in weeks.items() if one.band]
    top = max([3, *(y for _x, y in channel + complete + corrected)])

    def points(pairs: Iterable[tuple[int, float]]) -> str:
        return " ".join(
            f"{x},{_HEIGHT - 1 - (_HEIGHT - 2) * max(y, 0) / top:.0f}" for x, y in pairs
        )

    return SmallCurve(
        points(channel),
        points(complete),
        points(complete[-1:] + corrected if corrected else []),
        complete[-1][0] if complete else xs[0],
    )
