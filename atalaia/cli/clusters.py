"""atalaia clusters, and atalaia alerts"""

from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Argument, Option

from atalaia.cli.options import Home
from atalaia.cli.reading import with_reading
from atalaia.cli.terminal import say
from atalaia.core.errors import AtalaiaError
from atalaia.ingest.reading import Reading

if TYPE_CHECKING:
    from atalaia.workflows.cluster_review import Clusters

clusters = typer.Typer(help="Follow clusters from night to night.", no_args_is_help=True)
alerts = typer.Typer(help="See and send alerts.", no_args_is_help=True)

Number = Annotated[int, Argument(help="The cluster's number, from `atalaia clusters list`.")]
_CURVE_DAYS = 35


def _clusters(home: Path | None) -> "Clusters":
    from atalaia.workflows.cluster_review import Clusters

    return Clusters(home)


@clusters.command("list")
def list_clusters(
    ended: Annotated[bool, Option("--ended", help="Those that have ended too.")] = False,
    home: Home = None,
) -> None:
    """List the clusters that are alive."""
    from atalaia.report.scan.summary import tracked_line

    say(*[tracked_line(one) for one in _clusters(home).tracked(ended)] or ["None."])


@clusters.command()
def show(number: Number, home: Home = None) -> None:
    """Show a cluster's nights, its epidemic curve and its notes."""
    from atalaia.report.scan.summary import tracked_line

    found = _clusters(home).dossier(number)
    say(tracked_line(found), "", "Night       State     Cases  Expected")
    say(
        *(f"{s['day']}  {s['state']:8}{s['cases']:7,}{s['expected']:10,.1f}" for s in found.signals)
    )
    say("", "Day         Cases  Expected")
    curve, scale = found.curve, min(40 / max(*found.curve.observed, 1), 1)
    for at in range(len(curve.observed))[-_CURVE_DAYS:]:
        day, cases = curve.first_day + timedelta(at), curve.observed[at]
        say(f"{day}{cases:7,}{curve.expected[at]:10,.1f}  {'#' * round(cases * scale)}".rstrip())
    for note in found.notes:
        say("", f"{note['at']:%Y-%m-%d %H:%M %Z}, {note['who']}: {note['text']}")


@clusters.command()
def review(
    number: Number,
    status: Annotated[
        Literal["unreviewed", "investigating", "confirmed", "dismissed", "closed"] | None, Option()
    ] = None,
    note: Annotated[str | None, Option(metavar="TEXT", help="Keep names out of it.")] = None,
    home: Home = None,
) -> None:
    """Set a cluster's status, add a note, or both."""
    _clusters(home).review(number, status=status, note=note)
    say(f"Updated cluster {number}.")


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
    from atalaia.report.spreadsheet import csv_text
    from atalaia.store.tracked_clusters import LINE_LIST

    people = _clusters(home).line_list(number, match=match, reading=reading, syndrome=syndrome)
    name, headers = f"cluster-{number}.csv", [*LINE_LIST, *["row"] * (match is not None)]
    write_together(out, {name: csv_text(headers, (one.values() for one in people))})
    found = (
        f", {sum(one['row'] is not None for one in people):,} of them in {match}" if match else ""
    )
    say(f"Wrote {out / name}, with {len(people):,} records{found}.")


@alerts.command("list")
def list_alerts(home: Home = None) -> None:
    """List the latest alerts, and whether they were sent."""
    lines = [
        f"{one['at']:%Y-%m-%d %H:%M}  {one['subject']}  (sent {one['sent']}, waiting "
        f"{one['waiting']}) {' '.join(one['errors'])}".rstrip()
        for one in _clusters(home).alerts()
    ]
    say(*lines or ["None yet."])


@alerts.command()
def send(
    test: Annotated[bool, Option("--test", help="Send a test to every receiver too.")] = False,
    home: Home = None,
) -> None:
    """Send now the alerts that are waiting."""
    if errors := _clusters(home).send_alerts(test):
        raise AtalaiaError(f"Not sent, and kept for later. {' '.join(errors)}")
    say("Every alert has been sent.")
