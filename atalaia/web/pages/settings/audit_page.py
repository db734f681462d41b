"""The audit trail, a hundred entries at a time."""

from typing import Annotated

from fastapi import Query, Response

from atalaia.report.audit_text import action_name, actor_name, detail_in_words
from atalaia.store import access
from atalaia.web.pages.routing import Analyst, page_router

router = page_router()

_ON_A_PAGE = 100


@router.get("/settings/audit")
def audit_trail(
    visit: Analyst,
    action: Annotated[str, Query(pattern=r"^\w{0,40}$")] = "",
    newest: Annotated[int | None, Query(ge=1, lt=2**63)] = None,
) -> Response:
    with visit.database() as connection:
        entries = access.audit_trail(connection, _ON_A_PAGE + 1, newest, action or None)
        actions = {one: action_name(one) for one in access.audit_actions(connection)}
    rows = [
        (
            one["at"],
            actor_name(one["who"]),
            action_name(one["action"]),
            detail_in_words(one["action"], one["detail"]),
        )
        for one in entries[:_ON_A_PAGE]
    ]
    older = entries[-1]["id"] if len(entries) > _ON_A_PAGE else None
    return visit.page("settings/audit", rows=rows, actions=actions, action=action, older=older)
