"""E-mail and webhooks."""

import hashlib
import http.client
import json
import os
import smtplib
import ssl
import urllib.error
import urllib.request
from email.message import EmailMessage
from email.utils import formatdate
from urllib.parse import urlsplit

from atalaia._version import __version__
from atalaia.core.messages import Message
from atalaia.core.types import JsonObject
from atalaia.settings.model import Alerts

TIMEOUT_S = 15


def send(settings: Alerts, target: str, content: JsonObject) -> Message | None:
    """Returns why it failed, without the webhook's path, which is often its secret."""
    is_webhook = target in settings.webhooks
    receiver = urlsplit(target).hostname if is_webhook else target
    try:
        if is_webhook:
            _post(target, content)
        else:
            _mail(settings, target, content)
    except urllib.error.HTTPError as error:
        return Message(
            "alert.webhook_refused",
            "{receiver}: it answered {status:d}.",
            receiver=receiver,
            status=error.code,
        )
    except smtplib.SMTPResponseException as error:
        return Message(
            "alert.mail_refused",
            "{receiver}: the mail server answered {status:d}.",
            receiver=receiver,
            status=error.smtp_code,
        )
    except (OSError, ValueError, http.client.HTTPException) as error:
        inner = error.reason if isinstance(error, urllib.error.URLError) else error
        cause = getattr(inner, "strerror", None) or type(inner).__name__
        return Message("alert.not_sent", "{receiver}: {cause}.", receiver=receiver, cause=cause)
    return None


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would follow a redirect with a GET, and report as sent an alert that it dropped."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def _post(address: str, content: JsonObject) -> None:
    headers = {"Content-Type": "application/json", "User-Agent": f"Atalaia/{__version__}"}
    headers["Idempotency-Key"] = _identity(content)
    request = urllib.request.Request(address, json.dumps(content).encode(), headers)
    urllib.request.build_opener(_NoRedirects).open(request, timeout=TIMEOUT_S).close()


def _mail(settings: Alerts, address: str, content: JsonObject) -> None:
    message = EmailMessage()
    message["From"], message["To"] = settings.sender, address
    message["Subject"] = " ".join(content["subject"].split())
    message["Date"], message["Auto-Submitted"] = formatdate(localtime=True), "auto-generated"
    message["Message-ID"] = f"<{_identity(content)}@{settings.sender.rpartition('@')[2]}>"
    message.set_content(content["text"], cte="quoted-printable")
    where = (settings.smtp_host, settings.smtp_port)
    context = ssl.create_default_context()
    if settings.smtp_security == "tls":
        server: smtplib.SMTP = smtplib.SMTP_SSL(*where, timeout=TIMEOUT_S, context=context)
    else:
        server = smtplib.SMTP(*where, timeout=TIMEOUT_S)
    with server:
        if settings.smtp_security == "starttls":
            server.starttls(context=context)
        if settings.smtp_user:
            server.login(settings.smtp_user, os.environ.get("ATALAIA_SMTP_PASSWORD", ""))
        server.send_message(message)


def _identity(content: JsonObject) -> str:
    """The same for every attempt, so that a receiver can drop one that arrives twice."""
    return hashlib.sha256(
        f"{content['id']} {content['city']} {content['at']}".encode()
    ).hexdigest()[:32]
