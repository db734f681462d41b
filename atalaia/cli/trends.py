"""atalaia trends"""

from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.options import Home, as_day, day_option
from atalaia.cli.terminal import progress_bar, say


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
    with progress_bar("Comparing"):
        from atalaia.report import trend_report as words
        from atalaia.report.wording import p_text
        from atalaia.workflows.compare_sources import compare_sources

        found = compare_sources(
            home, start=as_day(start), end=as_day(end), syndrome=syndrome, out=out
        )
    say(f"{found.title}, {found.start} to {found.end}.")
    for name, fit in words.named_fits(found):
        say(
            f"{name}: slope {fit.slope:.3g}, r {fit.r:.2f}, "
            f"R² {fit.r_squared:.2f}, p {p_text(fit.p_value)}."
        )
    say(words.lead_sentence(found), *words.participation_sentences(found))
    if out is not None:
        say("", f"Open the page: {out / 'trends.html'}")
