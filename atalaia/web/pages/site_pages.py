"""The health units, with their addresses and switches."""

from fastapi import Response

from atalaia.core.errors import InputError, message_of
from atalaia.plan.site_list import LONGEST_ADDRESS, is_restricted
from atalaia.store import sites
from atalaia.web.pages.routing import Analyst, Viewer, page_router, see
from atalaia.web.pages.visits import Visit

router = page_router()


@router.get("/sites")
def listing(visit: Viewer) -> Response:
    return _listing(visit)


@router.post("/sites")
def change(visit: Analyst) -> Response:
    form = visit.form
    try:
        with visit.database() as connection:
            site = sites.change(
                connection,
                str(form.get("site", "")),
                visit.who,
                testing="testing" in form,
                public="public" in form,
                address=str(form["address"]) if "address" in form else None,
            )
            at = [one.id for one in sites.every(connection)].index(site.id)
    except InputError as error:
        return _listing(visit, message_of(error))
    return see(f"/sites?saved={at}#site{at}")


def _listing(visit: Visit, problem: str | None = None) -> Response:
    with visit.database() as connection:
        units = sites.every(connection)
    return visit.page(
        "sites",
        422 if problem else 200,
        sites=units,
        restricted={one.id for one in units if is_restricted(one.name)},
        longest=LONGEST_ADDRESS,
        saved=visit.request.query_params.get("saved"),
        section="/plans",
        problem=problem,
    )
