"""Sending an alert by e-mail."""

import base64
import smtplib
import ssl
from contextlib import closing, suppress
from email.message import EmailMessage
from email.utils import formatdate

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.core.types import JsonObject
from atalaia.settings.model import Alerts

_SIGNED_IN, _GO_ON = 235, 334


def compose(settings: Alerts, address: str, content: JsonObject, identity: str) -> EmailMessage:
    message = EmailMessage()
    message["From"], message["To"] = settings.sender, address
    message["Subject"] = " ".join(content["subject"].split())
    message["Date"], message["Auto-Submitted"] = formatdate(localtime=True), "auto-generated"
    message["Message-ID"] = f"<{identity}@{settings.sender.rpartition('@')[2]}>"
    message.set_content(content["text"], cte="quoted-printable")
    return message


def deliver(settings: Alerts, password: str, message: EmailMessage, timeout_s: float) -> None:
    where = (settings.smtp_host, settings.mail_port)
    context = ssl.create_default_context()
    if settings.smtp_security == "tls":
        server: smtplib.SMTP = smtplib.SMTP_SSL(*where, timeout=timeout_s, context=context)
    else:
        server = smtplib.SMTP(*where, timeout=timeout_s)
    with closing(server):
        server.ehlo_or_helo_if_needed()
        if settings.smtp_security == "starttls":
            if not server.has_extn("starttls"):
                raise AtalaiaError(
                    Message("alert.no_starttls", "the mail server does not offer STARTTLS")
                )
            server.starttls(context=context)
            server.ehlo_or_helo_if_needed()
        if settings.smtp_user:
            _sign_in(server, settings.smtp_user, password)
        server.send_message(message)
        with suppress(OSError):  # the server has the message, which must not be sent again
            server.quit()


def _sign_in(server: smtplib.SMTP, user: str, password: str) -> None:
    """smtplib can send only ASCII, so any other name or password is sent here, as UTF-8."""
    offered = server.esmtp_features.get("auth", "").upper().split()
    if (user + password).isascii() and {"PLAIN", "LOGIN", "CRAM-MD5"} & set(offered):
        server.login(user, password)
        return
    if "PLAIN" in offered:
        steps = ["AUTH PLAIN", _base64(f"\0{user}\0{password}")]
    elif "LOGIN" in offered:
        steps = ["AUTH LOGIN", _base64(user), _base64(password)]
    else:
        raise AtalaiaError(
            Message(
                "alert.no_password_sign_in",
                "the mail server offers no way to sign in with this user and password",
            )
        )
    for step in steps:
        status, answer = server.docmd(step)
        if status != _GO_ON:
            break
    if status != _SIGNED_IN:
        raise smtplib.SMTPAuthenticationError(status, answer)


def _base64(text: str) -> str:
    # Bytes of an environment variable that are not UTF-8 are passed on as they came.
    return base64.b64encode(text.encode("utf-8", "surrogateescape")).decode()
