"""Loads of sites. Each keeps its sites as they were before it and after it.

Whatever differs between one load's "after" and the next one's "before" was edited by hand.
"""

from collections.abc import Callable, Sequence
from typing import TypedDict

from psycopg.types.json import Jsonb

from atalaia.plan.site_list import ListedSite
from atalaia.store.batches import Loaded
from atalaia.store.database import Connection, execute
from atalaia.store.loads import LoadEntry, Reversal

_State = dict[str, object] | None
_UNSTATED: dict[str, object] = {"address": "", "testing": None, "public": None}
_ALWAYS_STATED = ("name", "capacity", "doubt", "geom")
_LOCK = "the sites"


class _SiteStep(TypedDict):
    before: _State
    after: dict[str, object]
    stated: list[str]


def record(
    connection: Connection,
    entry: LoadEntry,
    sites: Sequence[ListedSite],
    merge: Callable[[], Loaded],
) -> Loaded:
    """Do `merge`, which stores these sites, and keep what is needed to undo it."""
    execute(connection, "lock_source", source=_LOCK)
    ids = [one.id for one in sites]
    before = _states(connection, ids)
    loaded = merge()
    after = _states(connection, ids)
    steps = {
        one.id: _SiteStep(
            before=before.get(one.id),
            after=after[one.id],
            stated=[*_ALWAYS_STATED, *sorted(_UNSTATED.keys() & one.stated)],
        )
        for one in sites
    }
    execute(connection, "set_load_document", load=entry.number(connection), document=Jsonb(steps))
    return loaded


def take_back(connection: Connection, load: int) -> Reversal:
    """Go back to before the load, then repeat the later loads and the edits made by hand."""
    execute(connection, "lock_source", source=_LOCK)
    undone, *later = execute(connection, "load_documents", kind="sites", first=load)
    steps: dict[str, _SiteStep] = undone["document"]
    now = _states(connection, list(steps))
    wanted: dict[str, _State] = {}
    for site, first in steps.items():
        state, left = first["before"], first["after"]
        for step in (one["document"][site] for one in later if site in one["document"]):
            before = _edited(state, left, step["before"])
            left = step["after"]
            state = (before or left | _UNSTATED) | {name: left[name] for name in step["stated"]}
            step.update(before=before, after=state)
        if (state := _edited(state, left, now.get(site))) != now.get(site):
            wanted[site] = state
    for one in later:
        execute(connection, "set_load_document", load=one["id"], document=Jsonb(one["document"]))
    execute(connection, "set_load_document", load=load, document=None)
    restored = list(filter(None, wanted.values()))
    execute(connection, "clear_sites", ids=list(wanted))
    execute(connection, "put_back_sites", states=Jsonb(restored))
    return Reversal(removed=len(wanted) - len(restored), restored=len(restored))


def _edited(state: _State, left: dict[str, object], found: _State) -> _State:
    """`state`, with the edits that turned what a load `left` into what was later `found`."""
    if state is None or found is None:
        return None
    return state | {name: value for name, value in found.items() if value != left.get(name)}


def _states(connection: Connection, ids: list[str]) -> dict[str, dict[str, object]]:
    return {row["id"]: row["state"] for row in execute(connection, "site_states", ids=ids)}
