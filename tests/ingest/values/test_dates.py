from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atalaia import InputError, Reading
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.table import read_valid_rows
from atalaia.ingest.values.days import Days

RECIFE = ZoneInfo("America/Recife")
MESES = ["jan", "fev", "mar", "abr", "mai", "jun", "jul", "ago", "set", "out", "nov", "dez"]
SURE = [
    str,
    lambda day: day,
    lambda day: f"{day:%Y/%m/%d} 23:10",
    lambda day: f"{day:%Y%m%d}",
    lambda day: f"{day:%d-%b-%Y}".upper(),
    lambda day: f"{day:%B %d, %Y}",
    lambda day: f"{day.day}/{MESES[day.month - 1]}/{day:%y}",
    lambda day: str(day.toordinal() - 693594),
    lambda day: day.toordinal() - 693594 + 0.75,
    lambda day: f"{day + timedelta(1)}T01:30:00.000Z",
    lambda day: f"{day + timedelta(1)} 01:30:00 UTC",
    lambda day: f"{day}T23:00:00-03:00",
    lambda day: datetime(day.year, day.month, day.day, 1, tzinfo=UTC) + timedelta(1),
]
some_days = st.lists(st.dates(date(2002, 1, 1), date(2040, 1, 1)), min_size=1, max_size=6)


def days_of(columns, zone=RECIFE, **options):
    table = read_table(pd.DataFrame(columns, dtype=object), Reading(**options))
    reader = Days(zone, None, lambda: [table])
    days = read_valid_rows(table, reader.of_cases, refuse=options.get("bad_rows") == "refuse")[0]
    return days.tolist(), [*table.account.notes(), *reader.warnings()]


@given(days=some_days, spell=st.sampled_from(SURE))
def test_spellings_that_need_no_order(days, spell):
    assert days_of({"date": list(map(spell, days))})[0] == days


@given(
    days=some_days,
    form=st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%-m/%-d/%y 3:05 PM", "%d-%m-%Y"]),
)
def test_the_order_is_shown_by_the_column_or_asked_for(days, form):
    column = {"date": [day.strftime(form) for day in days]}
    order = "day-first" if form[1] == "d" else "month-first"
    assert days_of(column, date_order=order)[0] == days
    if any(day.day > 12 for day in days) or all(day.day == day.month for day in days):
        assert days_of(column)[0] == days
    else:
        with pytest.raises(InputError, match=r"either could be the day. Give --date-order"):
            days_of(column, bad_rows="refuse")


@pytest.mark.parametrize(
    ("cells", "zone", "message"),
    [
        (["25/03/2020", "03/25/2020"], RECIFE, "written both ways"),
        (["25-03-20"], RECIFE, "years of two digits"),
        ([date(2020, 5, 3), date(2020, 6, 3), "25/03/2020"], RECIFE, "half dates and half text"),
        (["43954", "25/03/2020"], RECIFE, "half dates and half text"),
        (["2020-03-06T01:30:00Z"], None, "Give --timezone"),
        (["21979"], RECIFE, "is not a day"),
        (["2020-W10"], RECIFE, "is not a day"),
        (["5 ju 2020"], RECIFE, "is not a day"),
    ],
)
def test_doubtful_dates(cells, zone, message):
    with pytest.raises(InputError, match=message):
        days_of({"date": cells}, zone)


def test_another_column_can_show_the_order():
    columns = {"Data do início dos sintomas": ["05/03/2020"], "dt_notific": ["13/03/2020"]}
    assert days_of(columns)[0] == [date(2020, 3, 5)]


def test_plain_dates_saved_as_midnight_utc_get_a_warning():
    days, notes = days_of({"date": ["2020-03-06T00:00:00Z"]})
    assert days == [date(2020, 3, 5)]
    assert "midnight UTC" in notes[0]


def test_a_missing_or_absurd_onset_falls_back_on_the_notification():
    onsets = ["2020-05-01", "", "NA", "2020-02-31", "1987-05-01", "2020-05-06", "2020-05-02", ""]
    notified = ["2020-05-05"] * 6 + ["", ""]
    days, notes = days_of({"onset": onsets, "notified": notified}, bad_rows="refuse")
    assert days == [date(2020, 5, day) for day in (1, 5, 5, 5, 5, 5, 2)]
    assert notes == [
        "Refused 1 row (row 7): neither onset nor notified is a day "
        "such as 2020-05-31 that has begun.",
        "Dated by notification, as onset is missing or no day: 3.",
        "Dated by notification, as onset is after it or over 180 days before: 2.",
    ]
