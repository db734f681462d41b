"""E-mail and webhooks."""

import hashlib
import http.client
import json
import re
import urllib.request
from urllib.parse import unquote, urlsplit

from atalaia._version import __version__
from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.core.types import JsonObject
from atalaia.settings.home import Home
from atalaia.settings.model import Alerts
from atalaia.workflows.alerts import mail
from atalaia.workflows.alerts.failures import explain
from atalaia.workflows.alerts.payloads import payload

TIMEOUT_S = 15
_SHORTEST_SECRET = 6


def send(home: Home, settings: Alerts, target: str, content: JsonObject) -> Message | None:
    """Returns why it failed, or None."""
    secrets: list[str] = []
    try:
        if target in settings.webhooks:
            secrets = _secrets_in(target)
            _post(target, payload(settings, target, content), _identity(content))
        else:
            secrets = [password := home.mail_password() if settings.smtp_user else ""]
            message = mail.compose(settings, target, content, _identity(content))
            mail.deliver(settings, password, message, TIMEOUT_S)
    except (OSError, ValueError, http.client.HTTPException, AtalaiaError) as error:
        return explain(error, receiver_name(settings, target), secrets)
    return None


def receiver_name(settings: Alerts, target: str) -> str:
    """An e-mail address, or a webhook's host. The rest of a webhook's address is its secret."""
    if target not in settings.webhooks:
        return target
    try:
        return urlsplit(target).hostname or ""
    except ValueError:  # a host with a stray bracket
        return re.split("[/?#]", target)[2]


def _secrets_in(address: str) -> list[str]:
    parts = urlsplit(address)
    pieces = re.split("[/&=]", f"{parts.path}/{parts.query}")
    return [form for one in pieces if len(one) >= _SHORTEST_SECRET for form in (one, unquote(one))]


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would follow a redirect with a GET, and report as sent an alert that it dropped."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def _post(address: str, body: JsonObject, identity: str) -> None:
    headers = {"Content-Type": "application/json", "User-Agent": f"Atalaia/{__version__}"}
    headers["Idempotency-Key"] = identity
    request = urllib.request.Request(address, json.dumps(body).encode(), headers)
    urllib.request.build_opener(_NoRedirects).open(request, timeout=TIMEOUT_S).close()


def _identity(content: JsonObject) -> str:
    """The same for every attempt, so that a receiver can drop one that arrives twice."""
    return hashlib.sha256(
        f"{content['id']} {content['city']} {content['at']}".encode()
    ).hexdigest()[:32]
