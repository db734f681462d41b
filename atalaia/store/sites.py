"""The city's health units."""

import json
from collections.abc import Sequence

from atalaia.plan.model import Site
from atalaia.store.batches import Loaded
from atalaia.store.database import Connection, execute


def every(connection: Connection) -> list[Site]:
    return [Site(**row) for row in execute(connection, "sites")]


def merge(connection: Connection, sites: Sequence[Site]) -> Loaded:
    """Add the new ones, and correct those that have changed."""
    (counts,) = execute(connection, "merge_sites", sites=json.dumps([vars(one) for one in sites]))
    unchanged = len(sites) - sum(counts.values())
    return Loaded(read=len(sites), unchanged=unchanged, withdrawn=0, not_found=0, **counts)
