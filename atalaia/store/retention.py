"""Erasing the official cases that a city no longer keeps."""

from datetime import date, timedelta

from atalaia.store import access
from atalaia.store.database import Connection, execute


def expire_cases(connection: Connection, keep_days: int | None, today: date) -> int:
    """Erase the cases dated more than `keep_days` ago, and every copy of them. None keeps all.

    Returns how many records were erased.
    """
    if keep_days is None:
        return 0
    first = today - timedelta(keep_days)
    with connection.transaction():
        ids = [row["id"] for row in execute(connection, "expire_cases", first=first)]
        execute(connection, "expire_case_versions", ids=ids, before=first)
        execute(connection, "expire_spelt_cases", ids=ids, first=first)
        execute(connection, "forget_unused_spellings")
        if ids:
            access.audit(connection, "expire", f"{len(ids)} cases from before {first}")
    return len(ids)
