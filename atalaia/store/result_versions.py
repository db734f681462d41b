"""Takes back a load of field results. `plans.add_results` keeps what that needs."""

from psycopg.types.json import Jsonb

from atalaia.plan.model import FieldResult
from atalaia.store import plans
from atalaia.store.database import Connection, execute, scalar
from atalaia.store.loads import Reversal


def take_back(connection: Connection, load: int) -> Reversal:
    """Go back to the plan's results before the load, and repeat its later loads."""
    plan = scalar(connection, "plan_of_load", load=load)
    execute(connection, "lock_plan", plan=plan)
    undone, *later = execute(connection, "load_documents", kind="results", first=load)
    results = [FieldResult(**one) for one in undone["document"]["before"]]
    for one in (one for one in later if one["document"]["plan"] == plan):
        step = one["document"] | {"before": list(map(vars, results))}
        execute(connection, "set_load_document", load=one["id"], document=Jsonb(step))
        kept = [result for result in results if result.site not in step["cleared"]]
        results = FieldResult.merge(kept, [FieldResult(**given) for given in step["given"]])
    execute(connection, "set_load_document", load=load, document=None)
    now = plans.results(connection, plan)
    plans.set_results(connection, plan, results)
    places = {(one.zone, one.site) for one in results}
    return Reversal(
        removed=sum((one.zone, one.site) not in places for one in now),
        restored=sum(one not in now for one in results),
    )
