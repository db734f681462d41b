"""Why an alert was not sent, with the receiver's own words and with no secret."""

import http.client
import re
import smtplib
import socket
import ssl
import urllib.error
from collections.abc import Iterable
from contextlib import suppress

from atalaia.core.errors import AtalaiaError, message_of
from atalaia.core.messages import Message, joined

_MOST_BYTES_READ, _MOST_LETTERS = 4000, 300
_CAUSES = (
    (ConnectionRefusedError, Message("alert.connection_refused", "Connection refused")),
    (socket.gaierror, Message("alert.unknown_host", "the server's name was not found")),
    (
        TimeoutError,
        Message("alert.timed_out", "the server did not answer in time. Check its name and port"),
    ),
    (
        ssl.SSLError,
        Message(
            "alert.no_encryption",
            "an encrypted connection could not be made. Check that the port suits the kind of "
            "encryption",
        ),
    ),
    (
        (ConnectionError, smtplib.SMTPServerDisconnected),
        Message("alert.hung_up", "the server closed the connection"),
    ),
)


def explain(error: Exception, receiver: str, secrets: Iterable[str]) -> Message:
    """`secrets` are left out of whatever the receiver said."""
    if isinstance(error, urllib.error.HTTPError):
        refusal = Message(
            "alert.webhook_refused",
            "{receiver}: it answered {status:d}.",
            receiver=receiver,
            status=error.code,
        )
        return _with_answer(refusal, _body(error), secrets)
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        error = smtplib.SMTPResponseException(*next(iter(error.recipients.values())))
    if isinstance(error, smtplib.SMTPResponseException):
        refusal = Message(
            "alert.mail_refused",
            "{receiver}: the mail server answered {status:d}.",
            receiver=receiver,
            status=error.smtp_code,
        )
        return _with_answer(refusal, error.smtp_error, secrets)
    return Message("alert.not_sent", "{receiver}: {cause}.", receiver=receiver, cause=_cause(error))


def _body(error: urllib.error.HTTPError) -> bytes:
    """A chat service says in text or JSON what it disliked. A page of HTML would not help."""
    with error, suppress(OSError, http.client.HTTPException):
        body = error.read(_MOST_BYTES_READ)
        return b"" if body.lstrip().startswith(b"<") else body
    return b""


def _with_answer(refusal: Message, answer: bytes | str, secrets: Iterable[str]) -> Message:
    text = answer.decode("utf-8", "replace") if isinstance(answer, bytes) else answer
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "…", text)
    text = " ".join("".join(one if one.isprintable() else " " for one in text).split())
    if not text:
        return refusal
    said = Message("alert.answer", "It said: “{answer}”", answer=text[:_MOST_LETTERS])
    return joined([refusal, said])


def _cause(error: BaseException) -> str:
    if isinstance(error, urllib.error.URLError) and isinstance(error.reason, BaseException):
        error = error.reason
    if isinstance(error, smtplib.SMTPServerDisconnected) and error.__context__:
        error = error.__context__  # smtplib reports a silent server as one that hung up
    if isinstance(error, AtalaiaError):
        return message_of(error)
    if isinstance(error, ssl.SSLCertVerificationError):
        return Message(
            "alert.bad_certificate",
            "the server's certificate is not trusted ({reason})",
            reason=error.verify_message,
        )
    known = next((cause for kind, cause in _CAUSES if isinstance(error, kind)), None)
    return known or getattr(error, "strerror", None) or type(error).__name__
