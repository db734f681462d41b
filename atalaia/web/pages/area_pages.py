"""The city's areas, with their populations and districts, as an administrator changes them."""

import math
import re
from typing import Annotated, Literal

from fastapi import Query, Response
from starlette.datastructures import UploadFile

from atalaia.core.errors import AtalaiaError, InputError, NotFoundError, message_of
from atalaia.core.language import _, shown
from atalaia.core.messages import Message
from atalaia.ingest.files.held import HeldFile, upload_name
from atalaia.ingest.values.text import squeezed
from atalaia.web.api.context import context
from atalaia.web.pages.area_files import AreaFile, AreaFiles
from atalaia.web.pages.forms import Field, read_form
from atalaia.web.pages.routing import NOTHING_HERE, Administrator, Number, page_router, see
from atalaia.web.pages.visits import Visit
from atalaia.workflows.area_replacement import OldArea, Replacement
from atalaia.workflows.one_area import (
    LONGEST_NAME,
    MOST_PEOPLE,
    AreaEdit,
    ListedArea,
    areas_of,
    change_area,
)

router = page_router()

HERE = "/settings/areas"
UPLOAD = f"{HERE}/upload"
MOST_BYTES = 200 * 10**6  # a state's census tracts
_MOST_LISTED = 300
_MOST_MOVES = 500
_MOST_CHOICES = 20_000  # in all the lists of one page


@router.get(HERE)
def listing(
    visit: Administrator, name: Annotated[str, Query(max_length=200)] = "", saved: bool = False
) -> Response:
    areas = _areas(visit)
    present = [one for one in areas if not one.is_retired]
    found = [one for one in areas if squeezed(name) in squeezed(f"{one.key} {one.name}")]
    found.sort(key=lambda one: squeezed(one.name))
    tracts = visit.city.stored.tracts
    return visit.page(
        "settings/areas",
        count=len(present),
        people=round(sum(one.population or 0 for one in present)),
        lacking=sum(one.population is None for one in present),
        tracts=len(tracts.keys) if tracts else 0,
        areas=[one for one in found if not one.is_retired][:_MOST_LISTED],
        is_long=len(present) > _MOST_LISTED,
        retired=[one for one in found if one.is_retired and one.records][:_MOST_LISTED],
        names={one.key: one.name for one in present},
        name=name,
        saved=saved,
        kind=_kind(),
        most=MOST_BYTES,
    )


@router.post(UPLOAD)
def upload(visit: Administrator) -> Response:
    file = visit.form.get("file")
    if not isinstance(file, UploadFile) or not file.size:
        raise InputError(Message("pages.no_file", "The file is empty, or none was chosen."))
    held = HeldFile(upload_name(file.filename or ""), file.file.read())
    waiting = AreaFile(visit.who, _kind().read(visit.form), held)
    token = _files(visit).add(waiting)
    _files(visit).check(waiting, {}, {})
    return see(f"{HERE}/files/{token}")


@router.get(HERE + "/files/{token}")
def understood(visit: Administrator, token: str) -> Response:
    waiting = _files(visit).find(token, visit.who)
    change = waiting.replacement
    return visit.page(
        "settings/area_file",
        waiting=waiting,
        fields=_reading_fields(waiting),
        moves=[(one, _targets(change, one)) for one in change.changed[:_MOST_MOVES]]
        if change
        else [],
        here=f"{HERE}/files/{token}",
        in_form=_in_form,
    )


@router.post(HERE + "/files/{token}/{action}")
def decide(
    visit: Administrator, token: str, action: Literal["check", "confirm", "discard"]
) -> Response:
    files = _files(visit)
    waiting = files.find(token, visit.who)
    if action == "discard":
        files.discard(token)
        return see(HERE)
    given = read_form(_reading_fields(waiting), visit.form)
    options = {name: value for name, value in given.items() if value}
    moves = dict(waiting.moves)
    for one in waiting.replacement.changed if waiting.replacement else ():
        if (chosen := visit.form.get(f"move{one.id}")) not in (None, one.target or ""):
            moves[one.id] = str(chosen) or None
    if options.get("area") != waiting.options.get("area"):
        moves = {}  # they named the new areas by another column
    # Only what has been shown is stored. A choice that was changed since is checked first.
    if action == "confirm" and (options, moves) == (waiting.options, waiting.moves):
        files.store(waiting)
    else:
        files.check(waiting, options, moves)
    return see(f"{HERE}/files/{token}")


@router.get(HERE + "/{number}")
def one_area(visit: Administrator, number: Number) -> Response:
    return _one_area(visit, number)


@router.post(HERE + "/{number}")
def save(visit: Administrator, number: Number) -> Response:
    city = visit.city.snapshot()
    area, fields = _area_form(visit, number)
    try:
        given = read_form(fields, visit.form)
        if area.is_retired:
            edit = AreaEdit(counts_in=given["counts_in"] or "")
        else:
            people = math.nan if given["population"] is None else given["population"]
            edit = AreaEdit(name=given["name"], population=people, district=given["district"] or "")
        with visit.database() as connection:
            change_area(city, connection, area.id, edit, visit.who)
    except AtalaiaError as error:
        return _one_area(visit, number, message_of(error))
    context(visit.request).reload()
    return see(f"{HERE}?saved=1")


def _one_area(visit: Visit, number: int, problem: str | None = None) -> Response:
    area, fields = _area_form(visit, number)
    people = area.own_population
    values = vars(area) | {"population": people if people is None or people % 1 else int(people)}
    return visit.page(
        "settings/area",
        422 if problem else 200,
        area=area,
        fields=fields,
        values=visit.form if problem else values,
        problem=problem,
    )


def _area_form(visit: Visit, number: int) -> tuple[ListedArea, list[Field]]:
    """An area's page has its id plus one for its number."""
    if number > len(areas := _areas(visit)):
        raise NotFoundError(NOTHING_HERE)
    if (area := areas[number - 1]).is_retired:
        present = sorted((one for one in areas if not one.is_retired), key=lambda one: one.name)
        choices = {"": _("The city alone")} | {one.key: one.name for one in present}
        return area, [Field("counts_in", _("Its records count in"), choices=choices)]
    old_name = _("The old name still places the rows of your files.")
    by_tracts = _("Leave it empty to use the sum of the area's tracts.")
    return area, [
        Field("name", _("Name"), required=True, hint=old_name, longest=LONGEST_NAME),
        Field(
            "population",
            _("Population"),
            high=MOST_PEOPLE,
            whole=not (area.own_population or 0) % 1,
            hint=by_tracts if visit.city.stored.tracts else "",
        ),
        Field("district", _("Health district"), longest=LONGEST_NAME),
    ]


def _areas(visit: Visit) -> list[ListedArea]:
    with visit.database() as connection:
        return areas_of(visit.city.snapshot(), connection)


def _kind() -> Field:
    kinds = {
        "population": _("Populations"),
        "districts": _("Health districts"),
        "areas": _("New polygons of the areas"),
    }
    return Field("kind", _("What it holds"), "population", choices=kinds)


def _reading_fields(waiting: AreaFile) -> list[Field]:
    auto = {"": _("As the file shows")}
    headers = {one: one for one in waiting.headers}
    area = _("Column that identifies the areas")
    name = Field("name", _("Column of names"), choices=auto | headers)
    population = Field("population", _("Column of populations"), choices=auto | headers)
    district = _("Column of districts")
    marks = {"comma": _("Comma"), "point": _("Point")}
    decimal = Field("decimal", _("Decimal mark"), choices=auto | marks)
    if waiting.kind == "areas":
        as_now = {"": _("Keep the present districts")}
        return [
            Field("area", area, choices=headers or auto),
            name,
            population,
            Field("district", district, choices=as_now | headers),
            decimal,
        ]
    encodings = {one: one for one in ("utf-8", "cp1252", "cp850")}
    usual = [
        Field("encoding", _("Encoding"), choices=auto | encodings),
        Field("bad_rows", _("Faulty rows"), choices={"": _("Stop"), "refuse": _("Refuse them")}),
    ]
    by_area = Field("area", area, choices=auto | headers)
    if waiting.kind == "districts":
        return [by_area, Field("district", district, choices=auto | headers), *usual]
    crs = _("Only if the file does not state it. For example, EPSG:31985.")
    return [
        by_area,
        population,
        decimal,
        Field("crs", _("Coordinate system"), hint=crs, longest=40),
        *usual,
    ]


def _targets(change: Replacement, area: OldArea) -> dict[str, str]:
    """The new areas on its ground, and then the others unless the page would be too long."""
    assert change.new.areas is not None
    keys, labels = change.new.areas.keys, change.labels
    numbers = list(change.overlaps[area.id])
    if len(keys) * len(change.changed) <= _MOST_CHOICES:
        numbers += sorted(range(len(keys)), key=labels.__getitem__)
    elif area.target is not None:
        numbers.append(keys.index(area.target))
    return {"": _("The city alone")} | {keys[one]: labels[one] for one in numbers}


def _in_form(message: str) -> str:
    """A message without its sentences on a command's options, for which the form has fields."""
    sentences = re.split(r"(?<=[.?]) (?=[A-ZÀ-Ú])", shown(message))
    kept = [one for one in sentences if not re.search(r" --[a-z]", one)]
    if len(kept) == len(sentences):
        return " ".join(kept)
    return " ".join([*kept, _("Correct the file, or see the choices under “Read it another way”.")])


def _files(visit: Visit) -> AreaFiles:
    found: AreaFiles = visit.request.app.state.area_files
    return found
