import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from atalaia.core.errors import TooLittleDataError
from atalaia.monitor.weekly.model import MEDIAN, SerialInterval, WeeklyPicture
from atalaia.monitor.weekly.options import WeeklyOptions
from atalaia.monitor.weekly.picture import weekly_picture
from tests.monitor.weekly.generated import SATURDAY, generated_history, history_of

DENGUE = SerialInterval(mean_days=17, sd_days=5)


def picture_of(history, interval=DENGUE, **options):
    return weekly_picture(history, "Dengue", WeeklyOptions(**options), interval)


def codes(picture):
    return [note.code for note in picture.notes]


@pytest.fixture(scope="module")
def outbreak():
    return generated_history(outbreak=4)


@pytest.fixture(scope="module")
def picture(outbreak):
    return picture_of(outbreak)


def test_totals_are_those_of_the_rows(outbreak, picture):
    assert (len(picture.weeks), picture.latest) == (53, SATURDAY - timedelta(6))
    for at in (0, 30, 52):
        start = picture.weeks[at].toordinal()
        rows = (outbreak.day >= start) & (outbreak.day < start + 7)
        assert picture.city.totals["notified"][at] == rows.sum()
        assert picture.areas[2].cases[at] == outbreak.cases[rows & (outbreak.area == 2)].sum()
        assert (
            picture.districts[1].cases[at] == outbreak.cases[rows & (outbreak.area % 2 == 1)].sum()
        )
    assert (picture.districts[0].population, picture.city.population) == (60_000, 120_000)


def test_an_outbreak_stands_out_although_its_last_weeks_are_incomplete(picture):
    assert picture.areas[0].level == "very_high"
    assert {area.level for area in picture.areas[1:]} <= {"usual", "watch"}
    assert picture.incomplete >= 1
    assert picture.city.nowcast[-1][MEDIAN] > 1.5 * picture.city.cases[-1]
    assert picture.city.direction != "falling"
    assert picture.channel_years == (2019, 2020, 2021, 2022, 2023)
    assert len(picture.city.channel.high) == 57


def test_areas_have_only_the_latest_rt(picture):
    assert [one.week for one in picture.areas[0].reproduction] == [picture.latest]
    assert len(picture.city.reproduction) > 25


def test_a_stored_picture_comes_back_the_same():
    picture = picture_of(history_of([30] * 190), leave_out_years=(2015,))
    back = WeeklyPicture.from_document(
        json.loads(json.dumps(picture.to_document(), allow_nan=False))
    )
    assert back == picture
    assert codes(back) == codes(picture)
    # Only the weeks of 2024, and the last of 2023, have three years before them.
    assert (picture.city.channel.high[0], picture.city.channel.high[-1]) == (None, 30)


def test_the_level_before_is_that_of_a_week_earlier():
    counts = [2] * 20 + [60]
    now, then = picture_of(history_of(counts)), picture_of(history_of(counts[:-1]))
    assert (now.city.level, now.city.level_before) == ("very_high", then.city.level)
    assert then.city.level == "usual"


@pytest.mark.parametrize("system", ["epidemiological", "iso"])
def test_the_whole_year_is_shown_even_with_53_weeks_and_an_open_one(system):
    history = generated_history(weeks=70, as_of=date(2021, 1, 5), system=system, delays=False)
    picture = picture_of(history, None)
    assert len(picture.weeks) == 54
    assert picture.weeks[0] == date(2019, 12, 30 if system == "iso" else 29)
    assert picture.latest == picture.weeks[-2]
    assert picture.city.reproduction == ()


def test_without_delays_the_last_weeks_of_a_line_list_are_not_read_as_a_fall():
    history = generated_history(weeks=40, mean=60, as_of=date(2024, 4, 8))
    history = replace(history, known=0 * history.known)
    careful, careless = picture_of(history), picture_of(history, late_weeks=0)
    assert (careless.city.direction, careless.incomplete) == ("falling", 1)
    assert (careful.city.direction, careful.incomplete) == ("steady", 2)
    assert len(careful.city.forecast) == 3
    assert careful.city.forecast[0][MEDIAN] > 0.8 * careful.city.cases[-3]
    assert careful.level_week == careful.latest - timedelta(7)
    assert "weekly.taken_as_incomplete" in codes(careful)


def test_records_that_start_part_way_through_a_year_are_not_zeros():
    picture = picture_of(history_of([30] * 250))
    assert picture.channel_years == (2020, 2021, 2022, 2023)
    assert set(picture.city.channel.low) == {30}
    assert "weekly.channel_lacks_years" in codes(picture)


def test_a_year_with_no_rows_is_not_zeros():
    picture = picture_of(history_of([2] * 200 + [0] * 65 + [2] * 65), channel="mean")
    assert picture.channel_years == (2019, 2020, 2021, 2023)
    assert set(picture.city.channel.middle) == {2}
    assert "weekly.gap" in codes(picture)


def test_mistyped_dates_before_the_records_make_no_channel_of_zeros():
    picture = picture_of(history_of(([1] + [0] * 19) * 15 + [4] * 30))
    assert (picture.city.channel, picture.city.level) == (None, "usual")
    assert {"weekly.stray_rows", "weekly.no_channel"} <= set(codes(picture))


def test_a_busy_citys_missing_week_is_noted_and_is_no_fall():
    picture = picture_of(history_of([200] * 30 + [0, 200]))
    assert picture.missing == (picture.weeks[-2],)
    assert (picture.city.direction, picture.city.level) == ("steady", "very_high")
    assert "weekly.gap" in codes(picture)
    stopped = picture_of(history_of([200] * 30 + [0, 0]))
    assert (stopped.city.direction, stopped.city.level) == ("unknown", "unknown")
    assert stopped.city.forecast == ()


def test_late_onsets_of_the_year_before_a_files_first_notification_are_not_whole_weeks():
    history = generated_history(weeks=50, mean=20)
    opened = SATURDAY.toordinal() - 7 * 45 + 1
    kept = history.known >= opened
    rows = {name: getattr(history, name)[kept] for name in ("area", "day", "known")}
    picture = picture_of(replace(history, **rows, totals={"probable": history.cases[kept]}))
    assert picture.missing == picture.weeks[:-45] != ()


def test_a_quiet_towns_zeros_are_zeros():
    picture = picture_of(history_of(([1, 3, 2, 1] + [0] * 22) * 12))
    assert (picture.missing, picture.city.level, picture.city.direction) == ((), "usual", "unknown")
    assert picture.city.channel is not None
    assert "weekly.no_rt" in codes(picture)


def test_a_negative_correction_is_kept_in_the_totals_and_is_no_fall():
    picture = picture_of(history_of([40] * 30 + [-15]))
    assert (picture.city.cases[-1], picture.city.totals["probable"][-1]) == (0, -15)
    assert picture.city.direction == "unknown"
    assert "weekly.negative" in codes(picture)


@pytest.mark.parametrize("weeks", [1, 2, 3, 5])
@pytest.mark.parametrize("delays", [True, False])
@pytest.mark.parametrize("areas", [0, 3])
def test_a_short_series_gives_its_counts_and_notes(weeks, delays, areas):
    history = generated_history(weeks=weeks, delays=delays, areas=areas)
    picture = picture_of(history)
    assert sum(picture.city.cases) == history.cases.sum()
    assert len(picture.city.nowcast) <= len(picture.weeks) == weeks
    assert "weekly.no_channel" in codes(picture)
    assert ("weekly.no_population" in codes(picture)) == (areas == 0)


def test_a_week_must_have_ended():
    with pytest.raises(TooLittleDataError, match="no case yet"):
        picture_of(generated_history(weeks=1, as_of=date(2024, 5, 2)))
    with pytest.raises(TooLittleDataError, match="no case yet"):
        picture_of(history_of(np.zeros(5)))
