"""The health units: listing, adding, editing and removing them."""

from collections.abc import Mapping

from fastapi import Response

from atalaia.core.errors import InputError, NotFoundError, message_of
from atalaia.core.messages import Message
from atalaia.plan.model import Site
from atalaia.plan.site_list import LONGEST_ADDRESS, is_restricted
from atalaia.store import sites
from atalaia.store.database import Connection
from atalaia.web.pages.routing import Analyst, Viewer, page_router, see
from atalaia.web.pages.site_form import read_site, site_fields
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
                _named(connection, form).id,
                visit.who,
                testing="testing" in form,
                public="public" in form,
                address=str(form["address"]) if "address" in form else None,
            )
            return _saved(connection, site)
    except InputError as error:
        return _listing(visit, message_of(error))


@router.get("/sites/new")
def new(visit: Analyst) -> Response:
    return _editor(visit, None, {"testing": True, "public": True})


@router.post("/sites/new")
def add(visit: Analyst) -> Response:
    try:
        site = read_site(visit.form, visit.city.stored.territory, None)
        with visit.database() as connection:
            sites.add(connection, site, visit.who)
            return _saved(connection, site)
    except InputError as error:
        return _editor(visit, None, visit.form, message_of(error))


@router.get("/sites/edit")
def edit(visit: Analyst) -> Response:
    with visit.database() as connection:
        site = _named(connection, visit.request.query_params)
    return _editor(visit, site, vars(site))


@router.post("/sites/edit")
def save(visit: Analyst) -> Response:
    with visit.database() as connection:
        before = _named(connection, visit.form)
        try:
            site = read_site(visit.form, visit.city.stored.territory, before)
        except InputError as error:
            return _editor(visit, before, visit.form, message_of(error))
        sites.replace(connection, site, visit.who)
        return _saved(connection, site)


@router.post("/sites/remove")
def remove(visit: Analyst) -> Response:
    with visit.database() as connection:
        sites.remove(connection, _named(connection, visit.form).id, visit.who)
    return see("/sites?removed=1")


def _named(connection: Connection, values: Mapping[str, object]) -> Site:
    try:
        return sites.find(connection, str(values.get("site", "")))
    except NotFoundError:
        raise NotFoundError(
            Message("pages.no_site", "There is no such health unit. It may have been removed.")
        ) from None


def _saved(connection: Connection, site: Site) -> Response:
    at = [one.id for one in sites.every(connection)].index(site.id)
    return see(f"/sites?saved={at}#site{at}")


def _editor(
    visit: Visit, site: Site | None, values: Mapping[str, object], problem: str | None = None
) -> Response:
    fields = site_fields(visit.city.stored.territory, site is None)
    return visit.page(
        "site", 422 if problem else 200, site=site, fields=fields, values=values, problem=problem
    )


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
        removed="removed" in visit.request.query_params,
        section="/plans",
        problem=problem,
    )
