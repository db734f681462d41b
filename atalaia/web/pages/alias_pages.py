"""Answering "Did you mean" for the neighbourhoods that are no area's name."""

from collections.abc import Callable

from fastapi import Response

from atalaia.core.errors import InputError, NotFoundError, message_of
from atalaia.core.language import _
from atalaia.web.pages.forms import Field
from atalaia.web.pages.routing import Analyst, Number, page_router, see
from atalaia.web.pages.visits import Visit
from atalaia.workflows.aliases import AliasBook

router = page_router()

_HERE = "/data/neighbourhoods"
_MOST_ASKED = 50


@router.get(_HERE)
def listing(visit: Analyst, changed: int | None = None) -> Response:
    """`changed` is the number of the spelling that has just been answered or taken back."""
    return _page(visit, changed)


@router.post(_HERE)
def add(visit: Analyst) -> Response:
    def change(book: AliasBook) -> int:
        spelling = Field("spelling", _("Spelling in the files"), required=True).read(visit.form)
        return book.answer(spelling, _area(visit)).number

    return _changed(visit, change)


@router.post(_HERE + "/{number}")
def answer(visit: Analyst, number: Number) -> Response:
    return _changed(visit, lambda book: book.answer(number, _area(visit)).number)


@router.post(_HERE + "/{number}/take-back")
def take_back(visit: Analyst, number: Number) -> Response:
    return _changed(visit, lambda book: book.take_back(number).number)


def _area(visit: Visit) -> str | None:
    if "outside" in visit.request.query_params:
        return None
    return str(Field("area", _("Area"), required=True).read(visit.form))


def _changed(visit: Visit, change: Callable[[AliasBook], int]) -> Response:
    try:
        with visit.database() as connection:
            number = change(AliasBook(visit.city.snapshot(), connection, visit.who))
    except NotFoundError:
        raise
    except InputError as error:
        return _page(visit, None, message_of(error))
    return see(f"{_HERE}?changed={number}")


def _page(visit: Visit, changed: int | None, problem: str | None = None) -> Response:
    with visit.database() as connection:
        book = AliasBook(visit.city.snapshot(), connection)
        every = book.spellings()
    waiting = [one for one in every if not one.is_answered and one.rows]
    return visit.page(
        "neighbourhoods",
        422 if problem else 200,
        waiting=waiting[:_MOST_ASKED],
        more=len(waiting[_MOST_ASKED:]),
        aliases=[one for one in every if one.is_answered],
        changed=next((one for one in every if one.number == changed), None),
        areas=sorted(book.labels().values()),
        problem=problem,
    )
