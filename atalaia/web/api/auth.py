"""Who is calling: a participant, a feed, or staff."""

import hmac
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import APIKeyCookie, HTTPAuthorizationCredentials, HTTPBearer

from atalaia.core.messages import Message
from atalaia.store import access
from atalaia.store.access import Staff
from atalaia.web.api.context import context
from atalaia.web.api.errors import RefusedError

COOKIE = "atalaia_session"
SIGN_IN_FIRST = Message("api.sign_in_first", "Sign in first.")
ANALYSTS_ONLY = Message("api.analysts_only", "Only an analyst may do this.")
ADMINISTRATORS_ONLY = Message("api.administrators_only", "Only an administrator may do this.")

_Token = HTTPAuthorizationCredentials | None
_participant_token = HTTPBearer(scheme_name="participant", auto_error=False)
_feed_token = HTTPBearer(scheme_name="feed", auto_error=False)
_cookie = APIKeyCookie(name=COOKIE, scheme_name="staff", auto_error=False)


def unknown_participant() -> RefusedError:
    return RefusedError(
        401,
        Message(
            "api.participant_token", "Send a participant's token as Authorization: Bearer TOKEN."
        ),
    )


async def _participant(
    request: Request, token: Annotated[_Token, Depends(_participant_token)]
) -> str:
    """The token's pseudonym. The SQL statement that uses it also checks that it is enrolled."""
    if token is None:
        raise unknown_participant()
    return context(request).city.intake.pseudonym("token", token.credentials)


def _feed(request: Request, token: Annotated[_Token, Depends(_feed_token)]) -> str:
    if token is not None:
        with context(request).city.database.borrow() as connection:
            if name := access.feed_of(connection, token.credentials):
                return name
    raise RefusedError(
        401, Message("api.feed_token", "Send a feed's token as Authorization: Bearer TOKEN.")
    )


def csrf_token(request: Request, session: str) -> str:
    return context(request).city.intake.pseudonym("csrf", session)


def check_csrf(request: Request, sent: str) -> bool:
    own = csrf_token(request, request.cookies[COOKIE])
    return hmac.compare_digest(sent.encode("utf-8", "replace"), own.encode())


def _maybe_staff(
    request: Request, session: Annotated[str | None, Depends(_cookie)]
) -> Staff | None:
    if not session:
        return None
    with context(request).city.database.borrow() as connection:
        return access.session_staff(connection, session)


MaybeStaff = Annotated[Staff | None, Depends(_maybe_staff)]


async def signed_in(request: Request, staff: MaybeStaff) -> Staff:
    if staff is None:
        raise RefusedError(401, SIGN_IN_FIRST)
    sent = request.headers.get("x-csrf-token", "")
    if request.method not in ("GET", "HEAD") and not check_csrf(request, sent):
        raise RefusedError(
            403, Message("api.csrf_token", "X-CSRF-Token is missing or wrong."), "X-CSRF-Token"
        )
    return staff


Viewer = Annotated[Staff, Depends(signed_in)]


async def analyst(staff: Viewer) -> Staff:
    if not staff.can_change:
        raise RefusedError(403, ANALYSTS_ONLY)
    return staff


Analyst = Annotated[Staff, Depends(analyst)]
Participant = Annotated[str, Depends(_participant)]
Feed = Annotated[str, Depends(_feed)]
