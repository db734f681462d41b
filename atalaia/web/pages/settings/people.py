"""The pages on which an administrator manages staff and feeds."""

from collections.abc import Callable
from urllib.parse import urlsplit

from fastapi import Response

from atalaia.core.errors import InputError, message_of
from atalaia.store import access, password_links
from atalaia.store.database import Connection
from atalaia.web.pages.routing import Administrator, page_router, see
from atalaia.web.pages.visits import Visit
from atalaia.workflows.accounts import link_address

router = page_router()

# A change to the account or feed of some name. It gives the token that it has made, if any.
_Change = Callable[[Connection, str], str | None]


@router.get("/settings/staff")
def staff(visit: Administrator) -> Response:
    return _staff_page(visit)


@router.post("/settings/staff")
def invite(visit: Administrator) -> Response:
    return _change_staff(
        visit, lambda db, name: password_links.invite(db, name, _role(visit), visit.who)
    )


@router.post("/settings/staff/link")
def password_link(visit: Administrator) -> Response:
    return _change_staff(visit, lambda db, name: password_links.make(db, name, visit.who))


@router.post("/settings/staff/role")
def set_role(visit: Administrator) -> Response:
    return _change_staff(visit, lambda db, name: access.set_role(db, name, _role(visit), visit.who))


@router.post("/settings/staff/remove")
def remove_staff(visit: Administrator) -> Response:
    return _change_staff(visit, lambda db, name: access.remove_staff(db, name, visit.who))


@router.get("/settings/feeds")
def feeds(visit: Administrator) -> Response:
    return _feeds_page(visit)


@router.post("/settings/feeds")
def add_feed(visit: Administrator) -> Response:
    return _change_feed(visit, lambda db, name: access.add_feed(db, name, visit.who))


@router.post("/settings/feeds/revoke")
def revoke_feed(visit: Administrator) -> Response:
    return _change_feed(visit, lambda db, name: access.revoke_feed(db, name, visit.who))


def _name(visit: Visit) -> str:
    """In small letters, as signing in reads it."""
    return str(visit.form.get("name", "")).strip().lower()


def _role(visit: Visit) -> access.Role:
    return access.check_role(str(visit.form.get("role", "")))


def _change_staff(visit: Visit, change: _Change) -> Response:
    try:
        with visit.database() as connection:
            token = change(connection, _name(visit))
    except InputError as error:
        return _staff_page(visit, problem=message_of(error))
    if token:
        address = link_address(visit.city.settings, token, str(visit.request.base_url))
        return _staff_page(visit, address)
    # Someone who has changed their own account may no longer open this page.
    return see("/settings" if _name(visit) == visit.who else "/settings/staff?saved")


def _change_feed(visit: Visit, change: _Change) -> Response:
    try:
        with visit.database() as connection:
            token = change(connection, _name(visit))
    except InputError as error:
        return _feeds_page(visit, problem=message_of(error))
    return _feeds_page(visit, token) if token else see("/settings/feeds?saved")


def _staff_page(visit: Visit, link: str | None = None, problem: str | None = None) -> Response:
    with visit.database() as connection:
        accounts = password_links.standings(connection)
    is_local = urlsplit(link or "").hostname in ("127.0.0.1", "::1", "localhost")
    return _page(
        visit,
        "staff",
        problem,
        accounts=accounts,
        link=link,
        is_local=is_local,
        hours=password_links.HOURS,
    )


def _feeds_page(visit: Visit, token: str | None = None, problem: str | None = None) -> Response:
    with visit.database() as connection:
        return _page(visit, "feeds", problem, feeds=access.list_feeds(connection), token=token)


def _page(visit: Visit, name: str, problem: str | None, **values: object) -> Response:
    is_refused_addition = problem and visit.request.url.path == f"/settings/{name}"
    return visit.page(
        f"settings/{name}",
        422 if problem else 200,
        None,
        problem=problem,
        whose=_name(visit),
        typed=visit.form if is_refused_addition else {},
        is_saved="saved" in visit.request.query_params,
        **values,
    )
