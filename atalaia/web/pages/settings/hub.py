"""The page from which every setting is reached."""

from fastapi import Response

from atalaia.core.errors import AtalaiaError, message_of
from atalaia.store import access
from atalaia.web.api.context import context
from atalaia.web.pages.routing import Administrator, Viewer, page_router, see

router = page_router()


@router.get("/settings")
def hub(visit: Viewer) -> Response:
    with visit.database() as connection:
        administrators = access.administrators(connection)
    is_edited, problem = False, None
    if visit.staff and visit.staff.is_administrator:
        try:
            is_edited = visit.city.home.settings() != visit.city.settings
        except AtalaiaError as error:
            problem = message_of(error)
    return visit.page(
        "settings/hub", administrators=administrators, is_edited=is_edited, problem=problem
    )


@router.post("/settings/reload")
def use_the_edited_file(visit: Administrator) -> Response:
    context(visit.request).reload()
    with visit.database() as connection:
        access.audit(connection, "reload", visit.city.home.settings_file.name, visit.who)
    return see("/settings")
