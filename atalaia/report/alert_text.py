"""What an alert says, in the city's language.

An alert leaves the health department, so it holds no more than the public map does. It gives no
count, and it names no place for a cluster of fewer than five cases.
"""

from datetime import date, datetime

from atalaia.core.language import shown, speaking
from atalaia.core.messages import Message, joined, listed
from atalaia.core.types import JsonObject
from atalaia.monitor.tracking import Step
from atalaia.report import drop_text, wording
from atalaia.settings.model import Settings

FEWEST_TO_PLACE = 5
_MOST_PLACES = 4
_EVIDENCE = {
    "rising": Message(
        "alert.evidence_rising", "It is rising: it has more cases than its own past suggests."
    ),
    "high": Message(
        "alert.evidence_high",
        "It is high: it has more cases than its residents or its tests suggest, and there is too "
        "little past to tell whether that is new.",
    ),
    "unchecked": Message(
        "alert.evidence_unchecked",
        "It is unchecked: the city's data allow no second comparison.",
    ),
}


def cluster(settings: Settings, syndrome: str, name: str, number: int, step: Step) -> JsonObject:
    """The alert for a step that has news."""
    signal, day = step.newsworthy, step.day
    if signal.is_drop:
        return _drop(settings, syndrome, name, number, step)
    subject, news = _news(step, number, settings.title(syndrome, name))
    sentences = [news]
    places = signal.places[:_MOST_PLACES] if signal.cases >= FEWEST_TO_PLACE else ()
    if places:
        sentences.append(Message("alert.places", "It is in {places}.", places=listed(places)))
    sentences.append(_EVIDENCE[signal.evidence])
    if signal.recurrence_days is None:
        sentences.append(Message("alert.p_value", "p = {p}.", p=wording.p_text(signal.p_value)))
    else:
        sentences.append(
            Message(
                "alert.recurrence",
                "Chance gives one as strong every {n} {n|day|days}.",
                n=round(signal.recurrence_days),
            )
        )
    return alert_content(
        settings,
        "cluster_growing" if step.news in ("growing", "reopened") else "cluster_new",
        subject,
        joined(sentences),
        day=str(day),
        cluster=number,
        syndrome=syndrome,
        analysis=name,
        places=places,
        p_value=signal.p_value,
        recurrence_days=signal.recurrence_days,
        evidence=signal.evidence,
        news=step.news,
    )


def _drop(settings: Settings, syndrome: str, name: str, number: int, step: Step) -> JsonObject:
    """It names its places whatever their counts, since a lack of reports points at nobody."""
    signal = step.newsworthy
    subject = Message(
        "alert.dropped_subject",
        "reports have dropped, {title}",
        title=settings.definitions[syndrome].title,
    )
    when = Message(
        "alert.dropped",
        "The run for {day} finds far fewer notifications there than usual since {start}. Staff "
        "pages show it as cluster {number:d}.",
        day=step.day,
        start=signal.start,
        number=number,
    )
    return alert_content(
        settings,
        "reports_dropped",
        subject,
        joined([drop_text.verdict(signal.places), when, drop_text.ADVICE]),
        day=str(step.day),
        cluster=number,
        syndrome=syndrome,
        analysis=name,
        places=signal.places[:_MOST_PLACES],
        p_value=signal.p_value,
        recurrence_days=signal.recurrence_days,
        evidence=signal.evidence,
        news=step.news,
    )


def _news(step: Step, number: int, title: str) -> tuple[Message, Message]:
    """The subject, and the first sentence."""
    day = step.day
    if step.news in ("growing", "reopened"):
        subject = Message(
            "alert.growing_subject",
            "growing cluster {number:d}, {title}",
            number=number,
            title=title,
        )
    elif step.news == "new":
        subject = Message(
            "alert.new_subject", "new cluster {number:d}, {title}", number=number, title=title
        )
    else:
        subject = Message(
            "alert.alarm_subject",
            "alarm in cluster {number:d}, {title}",
            number=number,
            title=title,
        )
    sentences = {
        "new": Message(
            "alert.new",
            "The run for {day} shows that cluster {number:d} is new.",
            day=day,
            number=number,
        ),
        "alarmed": Message(
            "alert.alarmed",
            "The run for {day} shows that cluster {number:d} now has the evidence for an alarm.",
            day=day,
            number=number,
        ),
        "returned": Message(
            "alert.returned",
            "The run for {day} shows that cluster {number:d}, which had ended, is back.",
            day=day,
            number=number,
        ),
        "growing": Message(
            "alert.growing",
            "The run for {day} shows that cluster {number:d} is growing.",
            day=day,
            number=number,
        ),
        "reopened": Message(
            "alert.reopened",
            "The run for {day} shows that cluster {number:d}, which was dismissed, has grown anew.",
            day=day,
            number=number,
        ),
    }
    return subject, sentences[step.news or "new"]


def failed_run(settings: Settings, day: date) -> JsonObject:
    subject = Message("alert.failed_subject", "a run failed")
    text = Message(
        "alert.failed",
        "The run for {day} failed, so the zones may be out of date. Staff pages give the cause.",
        day=day,
    )
    return alert_content(settings, "run_failed", subject, text, day=str(day))


def quiet_feed(settings: Settings, name: str, heard_at: datetime) -> JsonObject:
    subject = Message("alert.quiet_subject", "{name} has gone quiet", name=name)
    text = Message(
        "alert.quiet",
        "{name} has sent nothing since {day}. Without its records, an outbreak can be missed.",
        name=name,
        day=heard_at.astimezone(settings.zone).date(),
    )
    return alert_content(settings, "feed_quiet", subject, text, feed=name)


def trial(settings: Settings) -> JsonObject:
    subject = Message("alert.test_subject", "a test of alerts")
    text = Message("alert.test", "Alerts reach you. Nothing is wrong.")
    return alert_content(settings, "test", subject, text)


def alert_content(
    settings: Settings, kind: str, subject: Message, text: Message, **facts: object
) -> JsonObject:
    """An alert as the outbox keeps it. A webhook also gets the `facts`."""
    with speaking(settings.language):
        heading, body = shown(subject), shown(text)
    # Chat services read <...> in a webhook's text as a link or a mention.
    body = body.translate(str.maketrans("<>", "\u2039\u203a"))
    return {
        "kind": kind,
        "city": settings.name,
        "subject": f"{settings.name}: {heading}",
        "text": "\n".join(filter(None, [body, settings.alerts.link])),
        **facts,
    }
