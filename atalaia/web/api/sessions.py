"""Signing in and out."""

import re

from fastapi import APIRouter, Request, Response
from limits import RateLimitItem, RateLimitItemPerMinute

from atalaia.core.messages import Message
from atalaia.store import access
from atalaia.web.api import schemas
from atalaia.web.api.auth import COOKIE, Viewer, csrf_token
from atalaia.web.api.context import address_of, context
from atalaia.web.api.errors import RefusedError

router = APIRouter(prefix="/api/v1/session", tags=["staff"])

# The tightest limit is for one name from one address, so that one stranger cannot lock a name out.
_A_NAME_FROM_AN_ADDRESS = RateLimitItemPerMinute(5, 15)
_AN_ADDRESS = RateLimitItemPerMinute(60, 15)
_A_NAME = RateLimitItemPerMinute(30, 15)


@router.post("", status_code=201)
def sign_in(given: schemas.SignIn, request: Request, response: Response) -> schemas.Session:
    """Set the session cookie."""
    # Another site's form cannot send this type, so it cannot sign a visitor in as someone else.
    if not request.headers.get("content-type", "").startswith("application/json"):
        not_json = Message("api.not_json", "Content-Type must be application/json.")
        raise RefusedError(415, not_json, "Content-Type")
    name, staff = given.name.strip().lower(), None
    if stored := checked_hash(request, name, given.password):
        with context(request).city.database.borrow() as connection:
            token = access.open_session(connection, name, stored)
            if staff := access.session_staff(connection, token):
                access.audit(connection, "sign_in", "", name)
    if staff is None:
        raise RefusedError(401, Message("api.wrong_password", "The name or the password is wrong."))
    keep_session(request, response, token)
    return schemas.Session(**vars(staff), csrf_token=csrf_token(request, token))


@router.get("")
async def session(staff: Viewer, request: Request) -> schemas.Session:
    """Who is signed in."""
    return schemas.Session(**vars(staff), csrf_token=csrf_token(request, request.cookies[COOKIE]))


@router.delete("", status_code=204)
def sign_out(_: Viewer, request: Request, response: Response) -> None:
    """End this session."""
    end_session(request, response)


def end_session(request: Request, response: Response) -> None:
    with context(request).city.database.borrow() as connection:
        access.close_session(connection, request.cookies[COOKIE])
    response.delete_cookie(COOKIE)


def checked_hash(request: Request, name: str, password: str) -> str | None:
    """The account's stored hash, if this is its password. Attempts are limited."""
    shared = context(request)
    with shared.city.database.borrow() as connection:
        stored = access.password_hash(connection, name) if re.fullmatch(access.NAME, name) else None
    too_many = Message(
        "api.too_many_sign_ins", "Too many attempts. Try again in a quarter of an hour."
    )
    from_here = _AN_ADDRESS, f"address {address_of(request)}"
    shared.limiter.count(too_many, *_limits_of(request, name), from_here)
    if not (access.password_matches(stored, password) and stored):
        return None
    forget_attempts(request, name)
    return stored


def forget_attempts(request: Request, name: str) -> None:
    for limit in _limits_of(request, name):
        context(request).limiter.forget(*limit)


def _limits_of(request: Request, name: str) -> list[tuple[RateLimitItem, str]]:
    pair = f"pair {address_of(request)} {name}"
    return [(_A_NAME_FROM_AN_ADDRESS, pair), (_A_NAME, f"name {name}")]


def keep_session(request: Request, response: Response, token: str) -> None:
    secure = request.url.scheme == "https"
    # Lax, so that a link in an alert finds its reader signed in. Forms carry a CSRF token.
    response.set_cookie(
        COOKIE, token, access.SESSION_S, httponly=True, samesite="lax", secure=secure
    )
