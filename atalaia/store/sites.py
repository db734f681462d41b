"""The city's health units."""

import json
from collections.abc import Sequence

from atalaia.core.errors import InputError, NotFoundError
from atalaia.core.messages import Message
from atalaia.plan.model import Site
from atalaia.plan.site_list import LONGEST_ADDRESS, ListedSite, is_restricted
from atalaia.store import access
from atalaia.store.batches import Loaded
from atalaia.store.database import Connection, execute, scalar

_SWITCHES = ("testing", "public")


def every(connection: Connection) -> list[Site]:
    """A switch that nobody has set is on, except at a restricted unit."""
    found = []
    for row in execute(connection, "sites"):
        unset = [name for name in _SWITCHES if row[name] is None]
        row.update(dict.fromkeys(unset, not is_restricted(row["name"])))
        found.append(Site(**row))
    return found


def merge(connection: Connection, sites: Sequence[ListedSite]) -> Loaded:
    """Add the new ones, and correct what the file states of the others."""
    rows = [
        vars(one) | dict.fromkeys({"stated", "address", *_SWITCHES} - one.stated) for one in sites
    ]
    (counts,) = execute(connection, "merge_sites", sites=json.dumps(rows))
    unchanged = len(sites) - sum(counts.values())
    return Loaded(read=len(sites), unchanged=unchanged, withdrawn=0, not_found=0, **counts)


def find(connection: Connection, site: str) -> Site:
    """By its id. A CNES number may lack its first zeros."""
    by_id = {one.id: one for one in every(connection)}
    if found := by_id.get(site) or (site.isdigit() and by_id.get(site.zfill(7))):
        return found
    raise NotFoundError(
        Message(
            "sites.not_found",
            "No site has the id {id}. `atalaia sites list` shows the ids.",
            id=repr(site[:60]),
        )
    )


def change(
    connection: Connection,
    site: str,
    who: str | None,
    *,
    testing: bool | None = None,
    public: bool | None = None,
    address: str | None = None,
) -> Site:
    """Set what is not None, and return the site as it then is."""
    address = address and " ".join(address.split())
    if address and not (address.isprintable() and len(address) <= LONGEST_ADDRESS):
        raise InputError(
            Message(
                "sites.bad_address",
                "An address must be plain text of up to {most} characters.",
                most=LONGEST_ADDRESS,
            )
        )
    given = {"testing": testing, "public": public, "address": address}
    said = ", ".join(f"{name}={value!r}" for name, value in given.items() if value is not None)
    with connection.transaction():
        found = find(connection, site)
        if said:
            execute(connection, "change_site", id=found.id, **given)
            access.audit(connection, "site", f"site {found.id}: {said}", who)
        return find(connection, found.id)


def add(connection: Connection, site: Site, who: str | None) -> None:
    with connection.transaction():
        if not scalar(connection, "add_site", **vars(site)):
            raise InputError(
                Message("sites.id_taken", "Another site has the id {id}.", id=repr(site.id))
            )
        access.audit(connection, "site", f"added {site}", who)


def replace(connection: Connection, site: Site, who: str | None) -> None:
    """Give the site of this id all of these values."""
    with connection.transaction():
        before = vars(find(connection, site.id))
        changes = [
            f"{name}={value!r} (was {before[name]!r})"
            for name, value in vars(site).items()
            if value != before[name]
        ]
        if changes:
            execute(connection, "replace_site", **vars(site))
            access.audit(connection, "site", f"site {site.id}: {', '.join(changes)}", who)


def remove(connection: Connection, site: str, who: str | None) -> Site:
    """Return the site as it was. A plan keeps its own copy of its sites, so it stays whole."""
    with connection.transaction():
        found = find(connection, site)
        execute(connection, "remove_site", id=found.id)
        access.audit(connection, "site", f"removed {found}", who)
    return found
