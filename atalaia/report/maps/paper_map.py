"""A map to print, as plain SVG. Its lines, hatching and dots show in grey too."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.language import shown
from atalaia.core.types import Floats, Shapes
from atalaia.geo.space import degree_m
from atalaia.plan.model import Ground
from atalaia.report import wording
from atalaia.report.charts import BLUE, GREY, as_image
from atalaia.report.maps.basemap import basemap

# The page has units so small that whole numbers are fine enough.
_PAGE = np.array([1500, 1000])
_MARGIN = 40
_MOST_NAMES, _LONGEST_NAME, _LETTER_WIDTH, _LINE_HEIGHT = 25, 24, 15, 26
_BROWN = "#a85a00"
_PATTERNS = (
    '<defs><pattern id="hatch" width="22" height="22" patternUnits="userSpaceOnUse" '
    f'patternTransform="rotate(45)"><path d="M11 0v22" stroke="{_BROWN}" stroke-width="2"/>'
    '</pattern><pattern id="dots" width="16" height="16" patternUnits="userSpaceOnUse">'
    f'<circle cx="8" cy="8" r="2.5" fill="{BLUE}"/></pattern></defs>'
)
_AREAS = 'fill="#fbfaf7" stroke="#9aa5ae" stroke-width="2"'
_SHADED = f'fill="#ffd98a" stroke="{_BROWN}" stroke-width="5" opacity=".75"'
_HATCHED = f'fill="url(#hatch)" stroke="{_BROWN}" stroke-width="2" opacity=".4"'
_DOTTED = f'fill="url(#dots)" stroke="{BLUE}" stroke-width="3" opacity=".6"'
_DASHED = f'fill="none" stroke="{BLUE}" stroke-width="4" stroke-dasharray="14 8"'
_STREETS = 'fill="none" stroke="#b9c3cb"'
_SHORTEST_STREET = 12
_HALO = 'stroke="white" stroke-width="5" paint-order="stroke"'


@dataclass(frozen=True)
class Invited:
    """An area whose residents are invited. It is shaded if it `is_aimed`, and otherwise dotted."""

    shape: BaseGeometry
    is_aimed: bool
    letter: str = ""


@dataclass(frozen=True, eq=False)
class _View:
    """`scale` is in units of the page for each unit of x and of y."""

    centre: Floats
    scale: Floats

    def place(self, xy: Floats) -> Floats:
        return np.asarray((xy - self.centre) * self.scale * [1, -1] + _PAGE / 2)

    def seen(self, shapes: Shapes | Sequence[BaseGeometry]) -> Shapes:
        """What the page shows of each shape, in the page's units and with no needless detail."""
        reach = (_PAGE / 2 + 10) / self.scale
        near = shapely.clip_by_rect(shapes, *(self.centre - reach), *(self.centre + reach))
        placed = shapely.transform(near, self.place)
        return np.asarray(shapely.simplify(placed, 1.5, preserve_topology=False), object)


def paper_map(
    outlines: Ground,
    zones: Sequence[tuple[BaseGeometry, bool]],
    badges: Mapping[str, tuple[float, float]],
    on_earth: bool = True,
    walk_m: float | None = None,
    invited: Sequence[Invited] = (),
) -> str:
    """`zones` are shapes, and whether each is shaded or else hatched.

    With `walk_m`, the map closes in on the first badge and the invited areas, and has a dashed
    circle of that radius.
    """
    spots = np.array(list(badges.values()), float).reshape(-1, 2)
    shapes = [*(shape for shape, _shaded in zones), *(one.shape for one in invited)]
    latitude = spots[0, 1] if len(spots) else shapely.total_bounds(outlines.shapes)[1]
    metres = degree_m(latitude) if on_earth else np.ones(2)
    if walk_m is None:
        view = _view_of([*outlines.shapes, *shapes, shapely.MultiPoint(spots)], metres)
    else:
        reach = (1.1 if invited else 1.5) * walk_m / metres
        around = shapely.box(*(spots[0] - reach), *(spots[0] + reach))
        view = _view_of([around, *shapes[len(zones) :]], metres)
    units_a_metre = float(view.scale[1] / metres[1])
    areas, seen, spots = view.seen(outlines.shapes), view.seen(shapes), view.place(spots)
    styles = [_SHADED if shaded else _HATCHED for _shape, shaded in zones]
    styles += [_SHADED if one.is_aimed else _DOTTED for one in invited]
    # The first zone lies on top of the others, and the invited areas on top of them all.
    order = [*reversed(range(len(zones))), *reversed(range(len(zones), len(shapes)))]
    parts = [_PATTERNS, _path(areas, _AREAS)]
    if on_earth:
        parts += _streets(view, outlines, closely=walk_m is not None)
    parts += [_path(seen[[at]], styles[at]) for at in order]
    if walk_m is not None:
        parts.append(_circle(spots[0], walk_m * units_a_metre, _DASHED))
    taken = [_box(spot, 24, 24) for spot in spots]
    parts += _letters(seen[len(zones) :], [one.letter for one in invited], taken)
    parts += _names(areas, outlines.names, taken)
    parts += [_badge(text, spot) for text, spot in zip(badges, spots, strict=True)]
    parts += _scale_and_north(units_a_metre, on_earth)
    return as_image(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_PAGE[0]} {_PAGE[1]}" '
        f'width="{_PAGE[0]}" height="{_PAGE[1]}" font-family="sans-serif" font-size="22" '
        f'text-anchor="middle" fill-rule="evenodd" stroke-linejoin="round">{"".join(parts)}</svg>'
    )


@dataclass(frozen=True)
class AreaPaths:
    """Parts of an SVG: its `viewBox`, the `d` of each area's path, and the names that fit."""

    view_box: str
    paths: list[str]
    labels: str


def area_paths(shapes: Shapes, names: Sequence[str]) -> AreaPaths:
    """For a map that colours each area. The shapes are in longitude and latitude."""
    view = _view_of(list(shapes), degree_m(shapely.total_bounds(shapes)[1]))
    areas, taken = view.seen(shapes), list[Box]()
    labels = "".join(_names(areas, names, taken))
    boxes = np.array([shapely.total_bounds(areas), *taken])
    low, high = boxes[:, :2].min(0) - 5, boxes[:, 2:].max(0) + 5
    view_box = " ".join(f"{one:.0f}" for one in (*low, *(high - low)))
    return AreaPaths(view_box, [_steps(areas[[at]]) for at in range(len(areas))], labels)


def _view_of(shapes: Sequence[BaseGeometry], metres: Floats) -> _View:
    low, high = np.reshape(shapely.total_bounds(shapes), (2, 2))
    sides_m = np.maximum((high - low) * metres, 1e-9)
    return _View((low + high) / 2, metres * ((_PAGE - 2 * _MARGIN) / sides_m).min())


def _path(shapes: Shapes, style: str) -> str:
    steps = _steps(shapes)
    return steps and f'<path d="{steps}" {style}/>'


def _streets(view: _View, outlines: Ground, closely: bool) -> Iterator[str]:
    """The streets of a file, if one is in force. Tiles are never printed."""
    lines = shapely.get_parts(view.seen(basemap().lines(shapely.total_bounds(outlines.shapes))))
    lines = lines[shapely.length(lines) >= _SHORTEST_STREET]
    if len(lines):
        yield f'<path d="{_strokes(lines, closed=False)}" {_STREETS} stroke-width="{1 + closely}"/>'
        yield _text(basemap().credit, _PAGE[0] - 10, _PAGE[1] - 18, f'text-anchor="end" {_HALO}')


def _steps(shapes: Shapes) -> str:
    return _strokes(shapely.get_rings(shapely.get_parts(shapes)), closed=True)


def _strokes(rings: Shapes, closed: bool) -> str:
    """Each corner is given as a step from the one before, which takes fewer digits."""
    if not len(rings):
        return ""
    corners = np.rint(shapely.get_coordinates(rings)).astype(int)
    counts = shapely.get_num_coordinates(rings)
    starts = counts.cumsum() - counts
    steps = np.diff(corners, axis=0, prepend=0)
    steps[starts] = corners[starts]
    words = [f"{x} {y}" for x, y in steps.tolist()]
    drawn = (
        f"M{words[at]}l{' '.join(words[at + 1 : at + count - closed])}{'z' * closed}"
        for at, count in zip(starts.tolist(), counts.tolist(), strict=True)
    )
    return "".join(drawn).replace(" -", "-")


Box = tuple[float, float, float, float]


def _box(middle: Floats | Sequence[float], half_width: float, half_height: float) -> Box:
    x, y = middle
    return x - half_width, y - half_height, x + half_width, y + half_height


def _is_free(box: Box, taken: Sequence[Box]) -> bool:
    left, top, right, bottom = box
    return not any(
        left < other[2] and other[0] < right and top < other[3] and other[1] < bottom
        for other in taken
    )


def _free_spot(
    spot: Sequence[float], half_width: float, half_height: float, taken: list[Box]
) -> tuple[float, float] | None:
    """The spot itself, or else one just below or above it. What is found is added to `taken`."""
    x = min(max(spot[0], half_width), _PAGE[0] - half_width)
    for y in (spot[1], spot[1] + half_height + 26, spot[1] - half_height - 26):
        if _is_free(box := _box((x, y), half_width, half_height), taken):
            taken.append(box)
            return x, y
    return None


def _text(text: str, x: float, y: float, style: str = "") -> str:
    """XML has no way to write most control characters, so they are left out."""
    safe = escape("".join(filter(str.isprintable, text)))
    return f'<text x="{x:.0f}" y="{y + 8:.0f}"{style and " "}{style}>{safe}</text>'


def _letters(shapes: Shapes, letters: Sequence[str], taken: list[Box]) -> Iterator[str]:
    for shape, letter in zip(shapes, letters, strict=True):
        if letter and not shape.is_empty:
            middle = shape.point_on_surface().coords[0]
            x, y = _free_spot(middle, 20, 20, taken) or middle
            yield (
                f'<path d="M{x - 18:.0f} {y - 18:.0f}h36v36h-36z" fill="white" stroke="black" '
                'stroke-width="2"/>'
            )
            yield _text(letter, x, y, 'font-weight="bold"')


def _names(areas: Shapes, names: Sequence[str], taken: list[Box]) -> Iterator[str]:
    """As many names as fit, those of the largest areas in view first."""
    inner = shapely.clip_by_rect(areas, _MARGIN, _MARGIN, *(_PAGE - _MARGIN))
    sizes = shapely.area(inner)
    largest = [at for at in np.argsort(-sizes)[:_MOST_NAMES].tolist() if sizes[at] and names[at]]
    middles = shapely.get_coordinates(shapely.point_on_surface(inner[largest])).tolist()
    yield f'<g fill="{GREY}" {_HALO}>'
    for at, middle in zip(largest, middles, strict=True):
        name = names[at][:_LONGEST_NAME]
        spot = _free_spot(middle, _LETTER_WIDTH * len(name) / 2, _LINE_HEIGHT / 2, taken)
        # A name that had to move must still lie on its own area.
        if spot and (spot[1] == middle[1] or shapely.intersects_xy(inner[at], middle[0], spot[1])):
            yield _text(name, *spot)
    yield "</g>"


def _circle(middle: Floats, radius: float, style: str) -> str:
    return f'<circle cx="{middle[0]:.0f}" cy="{middle[1]:.0f}" r="{radius:.0f}" {style}/>'


def _badge(text: str, spot: Floats) -> str:
    disc = _circle(spot, 13 + 4 * len(text), f'fill="{BLUE}" stroke="white" stroke-width="2"')
    return disc + _text(text, spot[0], spot[1], 'fill="white" font-weight="bold"')


def _scale_and_north(units_a_metre: float, on_earth: bool) -> Iterator[str]:
    bar_m = 10.0 ** math.floor(math.log10(_PAGE[0] / 3 / units_a_metre))
    base, right = _PAGE[1] - _MARGIN, _PAGE[0] - _MARGIN
    bar = round(bar_m * units_a_metre)
    yield f'<path d="M{_MARGIN} {base}h{bar}" stroke="black" stroke-width="8"/>'
    length = shown(wording.length(bar_m, on_earth))
    yield _text(length, _MARGIN, base - 24, f'text-anchor="start" font-size="24" {_HALO}')
    yield f'<path d="M{right} 22l12 40-12-10-12 10z"/>'
    yield _text("N", right, 80, f'font-size="26" {_HALO}')
