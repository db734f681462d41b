"""Takes back a load of reports. A report is never corrected, so it has only one version."""

import numpy as np

from atalaia.store import loads
from atalaia.store.database import Connection, execute, scalar
from atalaia.store.loads import Reversal


def take_back(
    connection: Connection, load: int, source: str, only: list[int] | None = None
) -> Reversal:
    """Leave the source's reports, or `only` these versions, as the other loads would."""
    execute(connection, "drop_staged")
    loads.remove_parts(connection, load, only)
    changes = put_in_order(connection, load, source)
    execute(connection, "expire_cluster_participants")
    return changes


def put_in_order(connection: Connection, load: int, source: str) -> Reversal:
    """For each person and day in the load, count the first two reports that some load gives."""
    execute(connection, "stage_regiven")
    execute(connection, "lift_reports", load=load)
    execute(connection, "analyse_regiven")
    versions = np.array(scalar(connection, "regiven_versions") or [], np.int64)
    seen = np.zeros(len(versions), bool)
    in_turn: list[int] = []
    givers: list[int] = []
    for giver, places in loads.mentions(connection, "reports", source, versions):
        new = places[~seen[places]]
        seen[new] = True
        in_turn += versions[new].tolist()
        givers += [giver] * len(new)
    execute(connection, "rank_regiven", versions=in_turn, loads=givers)
    execute(connection, "write_regiven")
    (changes,) = execute(connection, "compare_regiven")
    return Reversal(**changes)
