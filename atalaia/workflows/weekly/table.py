"""The weekly picture of a table: its nowcast, its forecast, or the whole of it."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Unpack

import pandas as pd

from atalaia.core.errors import InputError, TooLittleDataError
from atalaia.core.messages import Message, joined
from atalaia.ingest.reading import File
from atalaia.ingest.values.text import quoted
from atalaia.ingest.weekly.history import TableHistory, read_case_history
from atalaia.ingest.weekly.one_disease import disease_name
from atalaia.monitor.weekly.model import LEVELS, PlaceWeeks, SerialInterval, WeeklyPicture
from atalaia.monitor.weekly.nowcast import LEAST_WEEKS
from atalaia.monitor.weekly.options import WeeklyOptions
from atalaia.monitor.weekly.picture import weekly_picture
from atalaia.report.folder import REFUSED, check_destination, refused_file, write_together
from atalaia.report.situation.files import SITUATION_FILES, situation_files, situation_tables
from atalaia.settings.diseases import DISEASES
from atalaia.settings.home import Folder
from atalaia.settings.syndromes import PRESETS
from atalaia.workflows.weekly.request import (
    WeeklyRequest,
    check_request,
    given_interval,
    options_of,
)

_NO_FORECAST = ("forecast.short", "weekly.no_forecast_after_gap")
_KNOWN_DISEASES = {name: one.disease for name, one in PRESETS.items() if one.disease} | DISEASES
_INTERVALS = {disease_name(name): one.serial_interval for name, one in _KNOWN_DISEASES.items()}


def weekly_situation(
    table: pd.DataFrame | File | None = None,
    *,
    home: Folder = None,
    **request: Unpack[WeeklyRequest],
) -> WeeklyPicture:
    """How many cases there are, whether that is more than usual, and whether they are rising.

    The cases are those of a dated table or line list, or else the records of the city in `home`.
    These keywords may be given:

    - `out` is a folder for the pages and the tables.
    - `areas`, `area_key` and `district_key` are the polygons, and their columns of names.
    - `as_of` is a date. What became known after it is not seen.
    - `weeks` is "epidemiological" or "iso". `count` is "probable", "notified" or "confirmed".
    - `disease` is a name such as "dengue". In a city it names the syndrome.
    - `serial_interval` is a mean and a standard deviation in days, in place of the disease's.
    - `channel` is "quartiles" or "mean". `leave_out_years` are kept out of the channel.
    - `crs` and `reading` say how to read the table.
    """
    if table is None:
        from atalaia.workflows.weekly.on_request import city_situation

        return city_situation(home, request)
    return _written(*_picture(table, request), request, with_pages=True)


def forecast_table(table: pd.DataFrame | File, **request: Unpack[WeeklyRequest]) -> WeeklyPicture:
    """Each area's cases in the four weeks after a table's last whole week, as quantiles.

    The keywords are those of `weekly_situation`, but `out` gets only the tables.
    A table that is too short raises InputError.
    """
    picture, read = _picture(table, request)
    if not picture.city.forecast:
        notes = (one for one in picture.notes if isinstance(one, Message))
        reasons = [one for one in notes if one.code in _NO_FORECAST]
        raise TooLittleDataError(joined(reasons or picture.notes))
    return _written(picture, read, request)


def nowcast_table(table: pd.DataFrame | File, **request: Unpack[WeeklyRequest]) -> WeeklyPicture:
    """A table's last weeks, corrected for the cases that are still to be reported.

    The keywords are those of `weekly_situation`, but `out` gets only the tables.
    A table that shows no delays raises InputError.
    """
    picture, read = _picture(table, request)
    if read.is_final:
        picture = _with_nothing_to_come(picture)
    elif not (read.history.known > read.history.day).any():
        raise TooLittleDataError(
            Message(
                "weekly_table.no_delays",
                "{table} shows no delay in reporting. A nowcast needs the column onset, and the "
                "column notified or entered with later dates. Name yours with "
                "--column OURS=THEIRS.",
                table=_title(table),
            )
        )
    elif not picture.city.nowcast:
        raise TooLittleDataError(
            Message(
                "weekly_table.few_delays",
                "{table} has too few weeks, or too few cases with both dates, to measure the delay "
                "in reporting. Add earlier weeks.",
                table=_title(table),
            )
        )
    return _written(picture, read, request)


def _picture(
    table: pd.DataFrame | File, request: WeeklyRequest
) -> tuple[WeeklyPicture, TableHistory]:
    check_request(request)
    options, interval = options_of(request, WeeklyOptions()), given_interval(request)
    if (out := request.get("out")) is not None:
        given = (table, request.get("areas"))
        inputs = [Path(one) for one in given if isinstance(one, str | Path)]
        check_destination(Path(out), *inputs, names=(*SITUATION_FILES, REFUSED))
    read = read_case_history(
        table,
        areas=request.get("areas"),
        area_key=request.get("area_key"),
        district_key=request.get("district_key"),
        crs=request.get("crs"),
        as_of=request.get("as_of"),
        system=options.weeks,
        counted=options.counted,
        disease=request.get("disease"),
        reading=request.get("reading"),
    )
    usual, disease_notes = _usual_interval(request.get("disease"), read.disease)
    if read.is_final:
        options = options.model_copy(update={"late_weeks": 0})
    picture = weekly_picture(read.history, _title(table), options, interval or usual)
    notes = [*read.account.notes(), *picture.notes, *([] if interval else disease_notes)]
    if (last := picture.as_of) > datetime.now(UTC).date():
        notes.append(
            Message(
                "weekly_table.unfinished",
                "The table's last week runs until {day}, so its count is not complete. Give "
                "--as-of with today's date to leave it out.",
                day=last,
            )
        )
    return picture.model_copy(update={"notes": (*notes, read.account.balance())}), read


def _title(table: pd.DataFrame | File) -> str:
    if isinstance(table, pd.DataFrame):
        return Message("table_plan.frame", "A table")
    return Path(table).name


def _usual_interval(
    asked: str | None, in_file: str | None
) -> tuple[SerialInterval | None, list[Message]]:
    """The serial interval of the disease that was asked for, or else of the file's own."""
    name = in_file if asked is None else disease_name(asked)
    if name in _INTERVALS:
        return _INTERVALS[name], []
    if name == in_file == "srag":
        note = Message(
            "weekly_table.srag",
            "Rt uses the serial interval of COVID-19. For influenza's, give --disease influenza.",
        )
        return DISEASES["covid_19"].serial_interval, [note]
    if name != in_file:
        raise InputError(
            Message(
                "weekly_table.unknown_disease",
                "--disease is {given}, and must be one of {known}. For another disease, give "
                "--serial-interval.",
                given=quoted(asked),
                known=", ".join(_KNOWN_DISEASES),
            )
        )
    note = Message(
        "weekly_table.no_interval", "To estimate Rt, give --disease or --serial-interval."
    )
    return None, [note]


def _with_nothing_to_come(picture: WeeklyPicture) -> WeeklyPicture:
    """Where the counts are complete, every quantile of the nowcast is the count itself."""

    def certain(place: PlaceWeeks) -> PlaceWeeks:
        weeks = tuple((float(cases),) * len(LEVELS) for cases in place.cases[-LEAST_WEEKS:])
        return place.model_copy(update={"nowcast": weeks})

    places = {name: tuple(map(certain, getattr(picture, name))) for name in ("areas", "districts")}
    return picture.model_copy(update={"city": certain(picture.city), **places})


def _written(
    picture: WeeklyPicture, read: TableHistory, request: WeeklyRequest, with_pages: bool = False
) -> WeeklyPicture:
    if (out := request.get("out")) is not None:
        files = situation_files(picture, read.shapes) if with_pages else situation_tables(picture)
        write_together(Path(out), files | refused_file(read.account, Path(out)))
    return picture
