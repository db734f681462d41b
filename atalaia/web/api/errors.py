"""The API's errors. Each has an English `message`, a `field`, and usually a `code`.

No error repeats a position, or the text of an unexpected exception.
"""

import logging
from collections.abc import Mapping, Sequence

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from atalaia.core.errors import InputError, NotFoundError, UnavailableError, message_of
from atalaia.core.messages import JOINED, Message

log = logging.getLogger(__name__)

UNAVAILABLE = Message("api.unavailable", "The service is unavailable. Try again soon.")


class RefusedError(HTTPException):
    """A request that is answered with an error status."""

    def __init__(
        self,
        status: int,
        message: Message,
        field: str | None = None,
        retry_after_s: float | None = None,
    ) -> None:
        headers = {} if retry_after_s is None else {"Retry-After": str(int(retry_after_s) + 1)}
        super().__init__(status, message, headers)
        self.field = field


def answer(
    status: int, message: str, field: str | None = None, headers: Mapping[str, str] | None = None
) -> JSONResponse:
    challenge = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    body = {"message": message, "field": field}
    if isinstance(message, Message) and message.code != JOINED:
        body["code"] = message.code
    return JSONResponse(body, status, {**challenge, **(headers or {})})


def field_path(location: Sequence[object]) -> str:
    """
    >>> field_path(["cases", 3, "lat"])
    'cases[3].lat'
    """
    parts = (
        f"[{part}]" if isinstance(part, int) else f".{part!a}".replace("'", "") for part in location
    )
    return "".join(parts).lstrip(".")[:100]


async def _refused(_: Request, error: Exception) -> JSONResponse:
    assert isinstance(error, HTTPException)
    if error.status_code == 400:  # FastAPI's answer to bad UTF-8, or to nesting beyond the parser
        unreadable = Message(
            "api.unreadable_body", "body must be JSON in UTF-8, and not nested too deeply."
        )
        return answer(400, unreadable, "body")
    return answer(error.status_code, error.detail, getattr(error, "field", None), error.headers)


async def _invalid(_: Request, error: Exception) -> JSONResponse:
    assert isinstance(error, RequestValidationError)
    first = error.errors()[0]
    field = ("" if first["type"] == "json_invalid" else field_path(first["loc"][1:])) or "body"
    cause = first["msg"].removeprefix("Value error, ")
    problem = Message("api.invalid_field", "{field}: {cause}.", field=field, cause=cause)
    return answer(422, problem, field)


async def _bad_input(_: Request, error: Exception) -> JSONResponse:
    """Our own errors are written for the user."""
    return answer(404 if isinstance(error, NotFoundError) else 422, message_of(error))


async def _unavailable(_: Request, error: Exception) -> JSONResponse:
    log.warning("%s", error)
    return answer(503, UNAVAILABLE, headers={"Retry-After": "5"})


async def _unexpected(_: Request, __: Exception) -> JSONResponse:
    return answer(500, Message("api.unexpected", "Something went wrong here. It has been logged."))


def handle_errors(app: FastAPI) -> None:
    app.add_exception_handler(HTTPException, _refused)
    app.add_exception_handler(RequestValidationError, _invalid)
    app.add_exception_handler(InputError, _bad_input)
    app.add_exception_handler(UnavailableError, _unavailable)
    app.add_exception_handler(Exception, _unexpected)
