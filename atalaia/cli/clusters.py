"""atalaia clusters, and atalaia alerts"""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Argument, Option

from atalaia.cli.options import Home
from atalaia.cli.reading import with_reading
from atalaia.cli.terminal import say
from atalaia.core.errors import AtalaiaError
from atalaia.core.language import _, day, marks, shown
from atalaia.core.messages import Message, joined
from atalaia.ingest.reading import Reading

if TYPE_CHECKING:
    from atalaia.monitor.dossier import Dossier, Tracked
    from atalaia.workflows.cluster_review import Clusters

clusters = typer.Typer(help="Follow clusters from night to night.", no_args_is_help=True)
alerts = typer.Typer(help="See and send alerts.", no_args_is_help=True)

Number = Annotated[int, Argument(help="The cluster's number, from `atalaia clusters list`.")]
_CURVE_DAYS = 35
_LONGEST_BAR = 40


def _clusters(home: Path | None) -> "Clusters":
    from atalaia.workflows.cluster_review import Clusters

    return Clusters(home)


@clusters.command("list")
def list_clusters(
    ended: Annotated[bool, Option("--ended", help="Those that have ended too.")] = False,
    home: Home = None,
) -> None:
    """List the clusters that are alive."""
    every = _clusters(home).tracked(ended=True)
    listed = [one for one in every if ended or one.state != "ended"]
    say(*[_headline(one) for one in listed] or [_("None.")])
    if not ended:
        say(*_ended_unreviewed(every))


def _headline(cluster: "Tracked") -> str:
    from atalaia.report.scan.summary import tracked_line
    from atalaia.report.weeks import dated

    line = tracked_line(cluster)
    if cluster.last_alarm and (cluster.state == "ended" or not cluster.alarm):
        line += " " + _("Its last alarm was on {day}.", day=dated(cluster.last_alarm))
    return line


def _ended_unreviewed(every: Sequence["Tracked"]) -> Iterator[str]:
    """An alarm must not vanish from the list before anyone has looked at it."""
    from atalaia.report.wording import named

    numbers = [
        str(one.id)
        for one in every
        if one.state == "ended" and one.last_alarm and one.status == "unreviewed"
    ]
    if numbers:
        yield _(
            "Ended after an alarm, and not yet reviewed: {numbers}. Add --ended to list them.",
            numbers=named(numbers),
        )


@clusters.command()
def show(number: Number, home: Home = None) -> None:
    """Show a cluster's nights, its checks, its epidemic curve and its notes."""
    found = _clusters(home).dossier(number)
    say(_headline(found), "", *_night_lines(found), "")
    if found.checks:
        say(*_check_lines(found), "")
    say(*_curve_lines(found))
    for note in found.notes:
        say("", f"{day(note['at'])} {note['at']:%Z}, {note['who']}: {shown(note['text'])}")


def _night_lines(cluster: "Dossier") -> Iterator[str]:
    from atalaia.report.evidence import GRADES, grade
    from atalaia.report.wording import STATES

    states = [shown(STATES[signal["state"]]) for signal in cluster.signals]
    width = max(8, *(len(state) + 1 for state in [_("State"), *states]))
    headings = f"{_('State'):{width}}{_('Cases'):>7}{_('Expected'):>10}  {_('Evidence')}"
    yield f"{_day_headings(_('Night'), cluster.last_signal)}{headings}"
    for signal, state in zip(cluster.signals, states, strict=True):
        counts = _counts(signal["cases"], signal["expected"])
        evidence = shown(GRADES[grade(signal["evidence"], signal["alarm"])])
        yield f"{_day_cells(signal['day'])}{state:{width}}{counts}  {evidence}"


def _check_lines(cluster: "Dossier") -> Iterator[str]:
    from atalaia.report.evidence import ARTEFACTS, CHECK_OUTCOMES

    for check in cluster.checks:
        found = f"{shown(CHECK_OUTCOMES[check.outcome])} {shown(check.finding)}"
        yield f"{shown(ARTEFACTS[check.artefact])}: {found}".rstrip()


def _curve_lines(cluster: "Dossier") -> Iterator[str]:
    from atalaia.report.wording import incomplete_days

    curve, incomplete = cluster.curve, cluster.incomplete
    scale = min(_LONGEST_BAR / max(*curve.observed, 1), 1)
    series = {
        _("Notified"): curve.notified,
        _("Discarded"): curve.discarded,
        _("Confirmed"): curve.confirmed,
    }
    if not any(curve.discarded + curve.confirmed):
        series = {}  # with no result known, they would only repeat the cases
    headings = "".join(f"{name:>13}" for name in series)
    yield f"{_day_headings(_('Day'), curve.first_day)}{_('Cases'):>7}{_('Expected'):>10}{headings}"
    for at in range(len(curve.observed))[-_CURVE_DAYS:]:
        cases = curve.observed[at]
        bar = "#" * round(cases * scale)
        when = curve.first_day + timedelta(at)
        mark = "*" if incomplete and when >= incomplete.first else " "
        others = marks("".join(f"{counts[at]:13,}" for counts in series.values()))
        counts = _counts(cases, curve.expected[at])
        yield f"{_day_cells(when)}{counts}{others} {mark} {bar}".rstrip()
    if incomplete:
        yield f"* {shown(incomplete_days(incomplete))}"


def _day_cells(when: date) -> str:
    """The day and its week. A week of one digit is padded to the width of the others."""
    from atalaia.report.weeks import numbered_week, week_name

    width = len(shown(numbered_week("53/2020"))) + 2
    return f"{day(when):12}{shown(week_name(when)):{width}}"


def _day_headings(name: str, example: date) -> str:
    return f"{name:12}{_('Week')}".ljust(len(_day_cells(example)))


def _counts(cases: int, expected: float) -> str:
    return marks(f"{cases:7,}{expected:10,.1f}")


@clusters.command()
def review(
    number: Number,
    status: Annotated[
        Literal["unreviewed", "investigating", "confirmed", "dismissed", "closed"] | None,
        Option(help="The cluster's new status."),
    ] = None,
    note: Annotated[str | None, Option(metavar="TEXT", help="Keep names out of it.")] = None,
    home: Home = None,
) -> None:
    """Set a cluster's status, add a note, or both."""
    _clusters(home).review(number, status=status, note=note)
    say(_("Updated cluster {n:d}.", n=number))


@clusters.command()
@with_reading
def cases(
    reading: Reading,
    number: Number,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for cluster-N.csv.")],
    match: Annotated[
        Path | None, Option(metavar="FILE", help="The imported file, to add each person's row.")
    ] = None,
    syndrome: Annotated[
        str | None, Option(metavar="NAME", help="As given when that file was imported.")
    ] = None,
    home: Home = None,
) -> None:
    """Write a cluster's line list."""
    from atalaia.report.folder import write_together
    from atalaia.report.line_list import line_list_csv
    from atalaia.store.tracked_clusters import LINE_LIST

    people = _clusters(home).line_list(number, match=match, reading=reading, syndrome=syndrome)
    name = f"cluster-{number}.csv"
    headers = LINE_LIST if match is None else [*LINE_LIST, "row"]
    write_together(out, {name: line_list_csv(headers, people)})
    if match is None:
        say(_("Wrote {file}, with {n} records.", file=out / name, n=len(people)))
    else:
        say(
            _(
                "Wrote {file}, with {n} records, {matched} of them in {source}.",
                file=out / name,
                n=len(people),
                matched=sum(one["row"] is not None for one in people),
                source=match,
            )
        )


@alerts.command("list")
def list_alerts(home: Home = None) -> None:
    """List the latest alerts, and whether they were sent."""
    lines = [
        _(
            "{time}  {subject}  (sent {sent:d}, waiting {waiting:d}) {errors}",
            time=one["at"],
            subject=one["subject"],
            sent=one["sent"],
            waiting=one["waiting"],
            errors=joined(one["errors"]),
        ).rstrip()
        for one in _clusters(home).alerts()
    ]
    say(*lines or [_("None yet.")])


@alerts.command()
def send(
    test: Annotated[bool, Option("--test", help="Send a test to every receiver too.")] = False,
    home: Home = None,
) -> None:
    """Send now the alerts that are waiting."""
    if errors := _clusters(home).send_alerts(test):
        raise AtalaiaError(
            Message(
                "cli.alerts_not_sent",
                "Not sent, and kept for later. {reasons}",
                reasons=joined(errors),
            )
        )
    say(_("Every alert has been sent."))


@alerts.command("test")
def try_alerts(home: Home = None) -> None:
    """Send a test to every receiver, and show what happened at each."""
    from atalaia.settings.home import Home as CityFolder
    from atalaia.workflows.alerts.trial import send_test
    from atalaia.workflows.city import open_city

    with open_city(CityFolder.find(home)) as city:
        deliveries = send_test(city)
    say(*(one.outcome for one in deliveries))
    if not all(one.sent for one in deliveries):
        raise AtalaiaError(Message("cli.test_not_sent", "The test did not reach every receiver."))
