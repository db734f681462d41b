"""What an alert says. It leaves the department, so it holds no more than the public map does:
no count, and no place for a cluster of under five cases."""

from datetime import date, datetime
from typing import Any

from atalaia.monitor.tracking import Step
from atalaia.report import wording
from atalaia.settings.model import Settings

FEWEST_TO_PLACE = 5
_MOST_PLACES = 4

Content = dict[str, Any]


def cluster(
    settings: Settings, day: date, syndrome: str, name: str, number: int, step: Step
) -> Content:
    signal, title = step.signals[0], settings.title(syndrome, name)
    places = signal.places[:_MOST_PLACES] if signal.cases >= FEWEST_TO_PLACE else ()
    where = f" It is in {wording.listed(places)}." if places else ""
    strength = f"p = {wording.p_text(signal.p_value)}"
    if signal.recurrence_days is not None:
        every = wording.plural(round(signal.recurrence_days), "day")
        strength = f"Chance gives one as strong every {every}"
    return _content(
        settings,
        f"cluster_{step.state}",
        f"{step.state} cluster {number}, {title}",
        f"The run for {day} shows that cluster {number} is {step.state}.{where} {strength}.",
        day=str(day),
        cluster=number,
        syndrome=syndrome,
        analysis=name,
        places=places,
        p_value=signal.p_value,
        recurrence_days=signal.recurrence_days,
    )


def failed_run(settings: Settings, day: date) -> Content:
    text = f"The run for {day} failed, so the zones may be out of date. Staff pages give the cause."
    return _content(settings, "run_failed", "a run failed", text, day=str(day))


def quiet_feed(settings: Settings, name: str, heard_at: datetime) -> Content:
    since = heard_at.astimezone(settings.zone).date()
    text = f"{name} has sent nothing since {since}. Without its records, an outbreak can be missed."
    return _content(settings, "feed_quiet", f"{name} has gone quiet", text, feed=name)


def trial(settings: Settings) -> Content:
    return _content(settings, "test", "a test of alerts", "Alerts reach you. Nothing is wrong.")


def _content(settings: Settings, kind: str, subject: str, text: str, **facts: Any) -> Content:
    # Chat services read <...> in a webhook's text as a link or a mention.
    text = text.translate(str.maketrans("<>", "\u2039\u203a"))
    return {
        "kind": kind,
        "city": settings.name,
        "subject": f"{settings.name}: {subject}",
        "text": "\n".join(filter(None, [text, settings.alerts.link])),
        **facts,
    }
