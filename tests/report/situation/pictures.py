"""Small weekly pictures whose every figure is written out, so that tests can quote them."""

from datetime import date, timedelta

import numpy as np
import shapely

from atalaia.monitor.weekly.model import Channel, PlaceWeeks, TrackRecord, WeeklyPicture

# Weeks 11 to 18 of 2024. The last ends on Saturday 4 May.
WEEKS = tuple(date(2024, 3, 10) + timedelta(weeks=n) for n in range(8))
NASTY = '=1+1</script><img src=x onerror="alert(1)">'


def around(median):
    """Quantiles whose 90% band is the median less and plus 3."""
    return tuple(median + step for step in range(-4, 5))


def record(ratio):
    return TrackRecord(weeks=20, first=WEEKS[0], last=WEEKS[3], score_ratio=ratio, held_90=0.88)


def place(kind="city", key="", **changes):
    cases = changes.pop("cases", (0, 2, 4, 10, 20, 30, 40, 15))
    usual = {
        "name": key,
        "population": 50_000,
        "totals": {"probable": cases, "notified": tuple(2 * n for n in cases)},
        "nowcast": (around(30), around(41), around(60)),
        "forecast": tuple(map(around, (70, 80, 90, 100))),
        "forecast_record": record(0.7),
        "channel": Channel(low=(1,) * 12, middle=(3,) * 12, high=(None, *(5,) * 11)),
        "level": "high",
        "level_before": "usual",
        "direction": "rising",
    }
    return PlaceWeeks(kind=kind, key=key, cases=cases, **usual | changes)


def picture(**changes):
    calm = {"cases": (1,) * 8, "nowcast": ((1,) * 9,) * 3, "level": "usual", "direction": "steady"}
    usual = {
        "title": "Dengue",
        "system": "epidemiological",
        "counted": "probable",
        "as_of": date(2024, 5, 4),
        "weeks": WEEKS,
        "latest": WEEKS[-1],
        "incomplete": 2,
        "channel_years": (2021, 2022, 2023),
        "city": place(),
        "districts": (place("district", "North"),),
        "areas": (
            place("area", "calm", **calm),
            place("area", "007", name=NASTY, district="North"),
            place("area", "empty", population=None, **calm),
        ),
    }
    return WeeklyPicture(**usual | changes)


def squares(count):
    row, column = np.divmod(np.arange(count), np.ceil(np.sqrt(count)))
    west, south = -35 + 0.01 * column, -8 + 0.01 * row
    return shapely.box(west, south, west + 0.01, south + 0.01)
