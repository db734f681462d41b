"""Routes for official systems and partner apps. A batch is stored whole, or not at all."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
from fastapi import APIRouter, Request

from atalaia.core.batch import Batch
from atalaia.core.errors import RowError
from atalaia.core.messages import Message
from atalaia.ingest.records.outcomes import ERASES
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import plain
from atalaia.store.batches import Kind, Loaded
from atalaia.store.loads import LoadEntry
from atalaia.web.api import schemas
from atalaia.web.api.auth import Feed
from atalaia.web.api.context import context
from atalaia.web.api.errors import RefusedError, field_path
from atalaia.workflows.aliased_load import AliasedLoad

router = APIRouter(prefix="/api/v1", tags=["feeds"])


@router.post("/cases")
def cases(batch: schemas.CaseBatch, feed: Feed, request: Request) -> Loaded:
    """Add, correct or withdraw official cases and test results."""
    return _load(request, "cases", feed, batch.cases)


@router.post("/reports/batch")
def reports(batch: schemas.ReportBatch, feed: Feed, request: Request) -> Loaded:
    """Add a partner app's reports, or withdraw its participants."""
    for number, report in enumerate(batch.reports):
        if report.symptoms is None and not ERASES.get(plain(report.status)):
            field = field_path(["reports", number, "symptoms"])
            missing = Message(
                "api.symptoms_missing",
                "{field} is missing. For someone well, send [].",
                field=field,
            )
            raise RefusedError(422, missing, field)
    return _load(request, "reports", feed, batch.reports)


def _load(
    request: Request, kind: Kind, feed: str, items: Sequence[schemas.Case | schemas.PartnerReport]
) -> Loaded:
    city = context(request).city
    rows = [
        item.model_dump(mode="json") | {"symptoms": ";".join(item.symptoms or ())} for item in items
    ]
    frame = pd.DataFrame(rows).astype({"lon": float, "lat": float})
    table = Table.of(kind, frame, range(len(frame)))
    load = AliasedLoad(city.intake, kind, feed, lambda: [table])

    def leave_untold(batch: Batch) -> None:
        """In a file a blank means no. An item that leaves the field out does not tell."""
        for name in {"severe", "dead"} & batch.columns.keys():
            batch.columns[name][frame[name].reindex(list(batch.rows)).isna().to_numpy()] = None

    each = (load.read(part, False, leave_untold) for part in [table])
    try:
        with city.database.borrow() as connection:
            loaded = load.store(connection, each, LoadEntry(kind, feed, "", feed, from_feed=True))
    except RowError as error:
        field = field_path([kind, error.row, error.column])
        problem = Message(
            "api.bad_item", "{item}: {cause}", item=f"{kind}[{error.row}]", cause=error.cause
        )
        raise RefusedError(422, problem, field) from None
    return replace(loaded, notes=table.account.tallies()) if loaded.read < len(items) else loaded
