"""Choosing a password: one's own while signed in, or by a one-time link."""

from typing import Annotated

from fastapi import Depends, Response
from starlette.datastructures import FormData

from atalaia.core.errors import InputError, NotFoundError, message_of
from atalaia.core.messages import Message
from atalaia.store import access, password_links
from atalaia.web.api.auth import COOKIE
from atalaia.web.api.sessions import checked_hash, forget_attempts
from atalaia.web.pages.routing import Anyone, Viewer, form_of, page_router, posted, see
from atalaia.web.pages.visits import Visit

router = page_router()


async def _own_form(visit: Viewer) -> Visit:
    return await posted(visit)


@router.get("/settings/password")
def own_password(visit: Viewer) -> Response:
    return _page(visit, "settings/password", visit.who)


@router.post("/settings/password")
def change_own_password(visit: Annotated[Visit, Depends(_own_form)]) -> Response:
    try:
        password = _new_password(visit.form)
        if not checked_hash(visit.request, visit.who, str(visit.form.get("current", ""))):
            raise InputError(Message("access.wrong_current", "The current password is wrong."))
        with visit.database() as connection:
            session = visit.request.cookies[COOKIE]
            access.set_password(connection, visit.who, password, visit.who, kept_session=session)
    except InputError as error:
        return _page(visit, "settings/password", visit.who, message_of(error))
    return see("/settings/password?saved")


@router.get("/password/{token}")
def open_link(visit: Anyone, token: str) -> Response:
    """Opening the link does not spend it, since mail and chat programs open links by themselves."""
    with visit.database() as connection:
        return _page(visit, "password_link", password_links.owner(connection, token))


@router.post("/password/{token}")
def use_link(visit: Anyone, token: str, form: Annotated[FormData, Depends(form_of)]) -> Response:
    """The secret in the address does the work of a CSRF token."""
    with visit.database() as connection:
        name = password_links.owner(connection, token)
        try:
            password_links.use(connection, token, _new_password(form))
        except NotFoundError:
            raise
        except InputError as error:
            return _page(visit, "password_link", name, message_of(error))
    forget_attempts(visit.request, name)  # whoever forgot a password has usually tried a few
    return see("/sign-in?saved")


def _new_password(form: FormData) -> str:
    if form.get("password", "") != form.get("again", ""):
        raise InputError(Message("access.not_repeated", "The two new passwords are not the same."))
    return str(form.get("password", ""))


def _page(visit: Visit, template: str, name: str, problem: str | None = None) -> Response:
    return visit.page(
        template,
        422 if problem else 200,
        name=name,
        shortest=access.SHORTEST_PASSWORD,
        longest=access.LONGEST_PASSWORD,
        is_saved="saved" in visit.request.query_params,
        problem=problem,
    )
