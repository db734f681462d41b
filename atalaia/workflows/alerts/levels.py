"""One alert for the places whose level has changed in a night's picture."""

from datetime import date

from atalaia.monitor.weekly.changes import level_changes
from atalaia.monitor.weekly.levels import is_alerted
from atalaia.monitor.weekly.model import WeeklyPicture
from atalaia.report import level_alert_text
from atalaia.settings.model import Settings
from atalaia.store import alerts, pictures
from atalaia.store.database import Connection

# A picture whose records stopped longer ago than this is history, and no news.
_FRESH_DAYS = 28


def alert_of_levels(
    settings: Settings,
    connection: Connection,
    run: int,
    day: date,
    syndrome: str,
    picture: WeeklyPicture,
) -> bool:
    """Put any alert in the outbox, in the transaction that keeps the latest picture.

    Returns whether there was one. Changes that the city has not asked to hear of are noted too, so
    that a later change of its settings sends no old news.
    """
    if (day - picture.as_of).days > _FRESH_DAYS:
        return False
    changes, levels = level_changes(picture, pictures.told_levels(connection, syndrome))
    pictures.set_told_levels(connection, syndrome, levels)
    wanted = [one for one in changes if is_alerted(one.place, settings.weekly, one.before)]
    if wanted:
        content = level_alert_text.level_changes(settings, syndrome, day, picture, wanted)
        alerts.add(connection, f"levels {syndrome} {run}", content, settings.alerts.targets)
    return bool(wanted)
