"""The weekly picture of a city's records, made when a user asks and not stored."""

from dataclasses import replace
from pathlib import Path

from atalaia.core.errors import InputError, TooLittleDataError, message_of
from atalaia.core.messages import Message, joined
from atalaia.ingest.reading import Reading
from atalaia.monitor.weekly.model import WeeklyPicture
from atalaia.monitor.weekly.picture import weekly_picture
from atalaia.report.folder import check_destination, write_together
from atalaia.report.situation.files import SITUATION_FILES, situation_files
from atalaia.settings.home import Folder, Home
from atalaia.store import access
from atalaia.workflows.city import open_city
from atalaia.workflows.weekly.city import city_case_history
from atalaia.workflows.weekly.request import (
    WeeklyRequest,
    check_request,
    given_interval,
    options_of,
)

_FOR_TABLES = ("areas", "area_key", "district_key", "crs")


def city_situation(home: Folder, request: WeeklyRequest) -> WeeklyPicture:
    """What the request does not say comes from the city's settings."""
    check_request(request)
    has_reading = request.get("reading") not in (None, Reading())
    if has_reading or any(request.get(name) is not None for name in _FOR_TABLES):
        raise InputError(
            Message(
                "weekly_request.needs_table",
                "The options for polygons and for reading a file need a TABLE. A city's records "
                "have their own areas.",
            )
        )
    if (out := request.get("out")) is not None:
        check_destination(Path(out), names=SITUATION_FILES)
    with open_city(Home.find(home)) as city, city.database.connect() as connection:
        settings = city.settings
        syndrome = settings.chosen_syndrome(request.get("disease"))
        city.intake.night(day := request.get("as_of") or settings.today())
        weekly = options_of(request, settings.weekly)
        asked = replace(city, settings=settings.model_copy(update={"weekly": weekly}))
        definition = settings.definitions[syndrome]
        try:
            history = city_case_history(asked, connection, syndrome, day)
        except TooLittleDataError as error:
            raise TooLittleDataError(joined([definition.title, message_of(error)], ": ")) from None
        usual = definition.disease.serial_interval if definition.disease else None
        title = joined([settings.name, definition.title], ": ")
        picture = weekly_picture(history, title, weekly, given_interval(request) or usual)
        if (day - picture.as_of).days >= 7:
            stopped = Message(
                "weekly_request.records_stop",
                "The records stop on {day}, so the picture ends there.",
                day=picture.as_of,
            )
            picture = picture.model_copy(update={"notes": (stopped, *picture.notes)})
        if out is not None:
            access.audit(connection, "export", f"situation to {Path(out).absolute()}")
            areas = city.stored.territory.areas
            write_together(Path(out), situation_files(picture, areas.shapes if areas else None))
    return picture
