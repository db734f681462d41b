"""atalaia trends"""

from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.options import Home, as_day, day_option
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.language import _


def trends(
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for the page and the tables.")
    ] = None,
    start: Annotated[datetime | None, day_option(help="Default: up to 90 days back.")] = None,
    end: Annotated[datetime | None, day_option(help="Default: yesterday.")] = None,
    syndrome: Annotated[
        str | None, Option(metavar="NAME", help="Default: the first that is watched.")
    ] = None,
    home: Home = None,
) -> None:
    """Compare citizens' reports with official cases, and show who takes part."""
    with progress_bar(_("Comparing")):
        from atalaia.report import trend_report as words
        from atalaia.report.weeks import dated
        from atalaia.report.wording import p_text
        from atalaia.workflows.compare_sources import compare_sources

        found = compare_sources(
            home, start=as_day(start), end=as_day(end), syndrome=syndrome, out=out
        )
    first, last = dated(found.start), dated(found.end)
    say(_("{title}, {start} to {end}.", title=found.title, start=first, end=last))
    for sentence in words.curve_sentences(found):
        say(sentence)
    for name, fit in words.named_fits(found):
        say(
            _(
                "{name}: slope {slope:.3g}, r {r:.2f}, R² {r_squared:.2f}, p {p}.",
                name=name,
                slope=fit.slope,
                r=fit.r,
                r_squared=fit.r_squared,
                p=p_text(fit.p_value),
            )
        )
    say(words.lead_sentence(found), *words.participation_sentences(found))
    if out is not None:
        say("", _("Open the page: {path}", path=out / "trends.html"))
