"""The versions of official cases, from which a case is rebuilt when a load is undone."""

from collections.abc import Sequence

import numpy as np

from atalaia.store import loads
from atalaia.store.database import Connection, execute, scalar
from atalaia.store.loads import Reversal

_NO_LOAD = 2**31


def keep(connection: Connection, load: int, discarded: list[str]) -> None:
    """Before the table `given` is merged, keep what it will replace and note what it repeats."""
    execute(connection, "stage_changing")
    if execute(connection, "note_changing_cases", discarded=discarded).rowcount:
        execute(connection, "analyse_changing")
        execute(connection, "keep_replaced_cases")
        execute(connection, "add_case_versions", load=load)
    loads.add_part(connection, load, scalar(connection, "restated_versions", discarded=discarded))


def put_in_order(connection: Connection, source: str) -> None:
    """After rows were added to an earlier load, let the later loads have the last word again."""
    execute(connection, "note_late_cases")
    _rebuild(connection, source, None)


def take_back(
    connection: Connection, load: int, source: str, only: list[str] | None = None
) -> Reversal:
    """Leave the source's cases, or `only` those with these ids, as the other loads would."""
    execute(connection, "drop_staged")
    execute(connection, "stage_changing")
    versions = None if only is None else scalar(connection, "versions_of_cases", ids=only) or []
    restated = loads.remove_parts(connection, load, versions)
    execute(connection, "note_cases_of_load", load=load, restated=restated, only=only)
    execute(connection, "analyse_changing")
    execute(connection, "keep_replaced_cases")
    return _rebuild(connection, source, load)


def outcomes(connection: Connection, ids: Sequence[str]) -> dict[str, tuple[bool, bool]]:
    """Whether each stored case among these ids is settled, and whether it is a negative."""
    rows = execute(connection, "stored_outcomes", ids=",".join(ids))
    return {row["id"]: (row["tested"], row["negative"]) for row in rows}


def _rebuild(connection: Connection, source: str, undone: int | None) -> Reversal:
    """Rebuild the cases in the table `changing` from the versions that some load still gives.

    Giving a version again changes nothing unless another came between. So it is enough to replay
    each version at the first load that gave it, and at the last.
    """
    (found,) = execute(connection, "changing_versions")
    versions, own = (np.array(found[name] or [], np.int64) for name in ("versions", "loads"))
    orphaned = own == undone
    first, last = np.where(orphaned, _NO_LOAD, own), np.where(orphaned, 0, own)
    for load, places in loads.mentions(connection, "cases", source, versions):
        first[places], last[places] = first[places].clip(max=load), last[places].clip(min=load)
    kept, again = first != _NO_LOAD, last > first
    heirs = {"versions": versions[orphaned & kept], "loads": first[orphaned & kept]}
    execute(connection, "pass_on_versions", **{name: one.tolist() for name, one in heirs.items()})
    execute(connection, "stage_rebuilt")
    execute(
        connection,
        "rebuild_cases",
        source=source,
        versions=[*versions[kept].tolist(), *versions[again].tolist()],
        loads=[*first[kept].tolist(), *last[again].tolist()],
    )
    execute(connection, "analyse_rebuilt")
    (changes,) = execute(connection, "compare_rebuilt")
    execute(connection, "write_rebuilt")
    execute(connection, "remove_versions", versions=versions[~kept].tolist())
    execute(connection, "prune_versions")
    return Reversal(**changes)
