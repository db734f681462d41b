"""The nightly run."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from atalaia.city import City, open_city
from atalaia.errors import AtalaiaError, InputError
from atalaia.nightly.analysis import analyse_syndrome
from atalaia.output.files import check_destination, write_together
from atalaia.scan.schedulers import open_runner
from atalaia.settings.home import Folder, Home
from atalaia.store import access, participants, runs
from atalaia.store.runs import Analysis
from atalaia.store.window import read_window


@dataclass(frozen=True, kw_only=True)
class Night:
    """A published run, with an analysis for each syndrome that is watched."""

    id: int
    day: date
    analyses: tuple[Analysis, ...]


def run_night(
    home: Folder = None,
    *,
    day: date | None = None,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Night:
    """Scan the window that ends on `day` (today, by default) and publish its zones.

    `out` also gets the first syndrome's files, and a folder for each other's.
    """
    if out is not None:
        check_destination(Path(out))
    with open_city(Home.find(home)) as city:
        night = _run(city, day or city.settings.today(), scheduler, progress)
        if out is not None:
            with city.database.connect() as connection:
                access.audit(connection, "export", f"run {night.id} to {Path(out).absolute()}")
            for number, analysis in enumerate(night.analyses):
                write_together(Path(out, analysis.syndrome if number else ""), analysis._files)
    return night


def _run(
    city: City, day: date, scheduler: str | None, progress: Callable[[float], None] | None
) -> Night:
    settings, nightly = city.settings, city.settings.nightly
    try:
        first = city.intake.day(day) - timedelta(nightly.window_days - 1)
    except ValueError as error:
        raise InputError(f"The date {day} {error}") from None
    record = {
        **nightly.model_dump(mode="json", exclude={"scheduler"}),
        "timezone": settings.timezone,
        "mask_radius_m": city.stored.mask_radius_m,
        "definitions": {name: settings.definitions[name].model_dump() for name in nightly.watch},
    }
    # One connection holds the lock and publishes, so a run that has lost its lock cannot publish.
    with city.database.connect() as connection:
        run = runs.start(connection, day, nightly.seed, record)
        try:
            participants.expire(connection, settings.reports.keep_days)
            window = read_window(connection, first, day)
            with open_runner(scheduler or nightly.scheduler) as runner:
                analyses = tuple(
                    analyse_syndrome(city, window, (first, day), name, runner, progress)
                    for name in nightly.watch
                )
            runs.publish(connection, run, analyses)
        except BaseException as error:
            with suppress(Exception):  # the connection may be what failed
                runs.fail(connection, _explain(error))
            raise
    return Night(id=run, day=day, analyses=analyses)


def _explain(error: BaseException) -> str:
    if isinstance(error, AtalaiaError):
        return str(error)
    if isinstance(error, Exception):
        return f"An unexpected {type(error).__name__}. The service's log has the details."
    return runs.INTERRUPTED
