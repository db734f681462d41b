"""atalaia forecast"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from atalaia.cli.reading import with_reading
from atalaia.cli.terminal import progress_bar, say
from atalaia.cli.weekly import say_notes_and_files, with_weekly
from atalaia.core.language import _
from atalaia.ingest.reading import Reading

if TYPE_CHECKING:
    from atalaia.workflows.weekly.request import WeeklyRequest


@with_reading
@with_weekly
def forecast(
    request: "WeeklyRequest",
    reading: Reading,
    table: Annotated[Path, Argument(metavar="TABLE", help="Dated counts, or a line list.")],
) -> None:
    """Forecast each area's cases, one to four weeks ahead."""
    request["reading"] = reading
    with progress_bar(_("Forecasting")):
        from atalaia.report.situation.summaries import summarise_forecast
        from atalaia.workflows.weekly.table import forecast_table

        picture = forecast_table(table, **request)
    say(*summarise_forecast(picture))
    say_notes_and_files(picture, request, "forecast.csv")
