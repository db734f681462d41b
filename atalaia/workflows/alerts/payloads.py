"""What a webhook is sent. Each chat service takes its own form of JSON, and refuses others.

An alert holds the names of areas, feeds and diseases, which users wrote. Each form keeps them as
plain text, so that a name cannot mention a whole channel or hide a link.
"""

import re
from html import escape
from urllib.parse import quote, urlsplit

from atalaia.core.types import JsonObject
from atalaia.settings.model import Alerts, WebhookFormat

_DOMAINS: dict[str, WebhookFormat] = {
    "hooks.slack.com": "slack",
    "hooks.slack-gov.com": "slack",
    "logic.azure.com": "teams",
    "api.powerplatform.com": "teams",
    "webhook.office.com": "teams",
    "chat.googleapis.com": "google_chat",
}
# Slack takes 3,000 characters in a block, Teams 28 KB in all, and Google Chat 32,000 bytes.
_SLACK_BLOCK, _MOST_LETTERS = 3000, 4000
# Google Chat's text has no escapes, so its marks give way to characters that look like them.
_LOOKALIKES = str.maketrans("<>*~`[]", "\u2039\u203a\u2217\u223c\u02cb\uff3b\uff3d")


def format_of(settings: Alerts, address: str) -> WebhookFormat:
    """The format that is set for the address or for its host, or else that of a known service."""
    parts = urlsplit(address)
    host = parts.hostname or ""
    if chosen := settings.webhook_formats.get(address) or settings.webhook_formats.get(host):
        return chosen
    if host.startswith("hooks.slack") and not parts.path.startswith("/services/"):
        return "json"  # Slack's own workflows take fields that their author chooses
    return next((one for end, one in _DOMAINS.items() if f".{host}".endswith(f".{end}")), "json")


def payload(settings: Alerts, address: str, content: JsonObject) -> JsonObject:
    chosen = format_of(settings, address)
    if chosen == "json":
        return content
    text, link = content["text"], ""
    if settings.link and text.endswith(f"\n{settings.link}"):
        text = text.removesuffix(f"\n{settings.link}")
        link = quote(settings.link, safe=":/?#[]@!$&'()+,;=%")
    build = {"slack": _slack, "teams": _teams, "google_chat": _google_chat}[chosen]
    return build(_shortened(content["subject"], 500), _shortened(text, _MOST_LETTERS), link)


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _slack(subject: str, text: str, link: str) -> JsonObject:
    """Blocks of `plain_text` are not searched for markup. `text` is for the notification."""
    pieces = [subject, *(text[at : at + _SLACK_BLOCK] for at in range(0, len(text), _SLACK_BLOCK))]
    parts = [{"type": "plain_text", "text": piece, "emoji": False} for piece in pieces]
    if link:
        parts.append({"type": "mrkdwn", "text": f"<{escape(link, quote=False)}>", "verbatim": True})
    return {
        "text": escape(subject, quote=False),
        "mrkdwn": False,
        "blocks": [{"type": "section", "text": part} for part in parts],
    }


def _teams(subject: str, text: str, link: str) -> JsonObject:
    """An Adaptive Card. A TextRun, unlike a TextBlock, is not read as Markdown."""

    def paragraph(words: str, weight: str) -> JsonObject:
        words = re.sub(r"\{(?=\{)", "{ ", words)  # a card would fill in {{DATE(...)}}
        run = {"type": "TextRun", "text": words, "weight": weight}
        return {"type": "RichTextBlock", "inlines": [run]}

    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [paragraph(subject, "Bolder"), paragraph(text, "Default")],
        "actions": [{"type": "Action.OpenUrl", "title": "Atalaia", "url": link}] if link else [],
    }
    kind = "application/vnd.microsoft.card.adaptive"
    attachment = {"contentType": kind, "contentUrl": None, "content": card}
    return {"type": "message", "attachments": [attachment]}


def _google_chat(subject: str, text: str, link: str) -> JsonObject:
    plain = f"{subject}\n{text}".translate(_LOOKALIKES)
    # An underscore inside a word, as in sindrome_gripal, starts no italics.
    plain = re.sub(r"(?<![^\W_])_|_(?![^\W_])", "\uff3f", plain)
    return {"text": f"{plain}\n{link}".rstrip()}
