from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from atalaia.monitor.weekly.history import CaseHistory
from atalaia.monitor.weekly.model import HIGH_90, LOW_90, MEDIAN
from atalaia.monitor.weekly.nowcast import nowcast
from tests.monitor.weekly.generated import SATURDAY, generated_history, generated_places

LAST = SATURDAY.toordinal() - 6


def triangle(weeks=30, by_delay=(40, 40, 20), areas=(1,)):
    """Every week has the same cases after 0, 1 and 2 weeks, times each area's factor."""
    rows = np.array(
        [
            (area, LAST - 7 * age, LAST - 7 * (age - delay), cases * factor)
            for area, factor in enumerate(areas)
            for age in range(weeks)
            for delay, cases in enumerate(by_delay[: age + 1])
        ]
    )
    return CaseHistory(
        places=generated_places(len(areas), districts=1),
        is_weekly=True,
        as_of=LAST + 6,
        area=rows[:, 0],
        day=rows[:, 1],
        known=rows[:, 2],
        totals={"probable": rows[:, 3].astype(float)},
    )


def test_steady_delays_are_corrected_to_the_true_count_in_each_place():
    found = nowcast(triangle(areas=(1, 3)))
    assert found.quantiles[..., MEDIAN] == pytest.approx(
        np.tile([100, 300, 400, 400], (4, 1)), rel=0.05
    )
    assert found.incomplete == 2
    assert found.record.score_ratio < 0.1
    assert np.array_equal(found.draws[..., 0] + found.draws[..., 1], found.draws[..., 3])


def test_last_years_late_cases_do_not_lengthen_the_delays():
    """A file of one year's notifications has only the late cases of the weeks before."""
    whole = triangle(weeks=12)
    kept = whole.known >= LAST - 7 * 7
    cut = replace(
        whole,
        totals={"probable": whole.cases[kept]},
        **{name: getattr(whole, name)[kept] for name in ("area", "day", "known")},
    )
    found = nowcast(cut, with_record=False)
    assert found.quantiles[-1, -1, MEDIAN] == pytest.approx(100, rel=0.08)
    assert [note.code for note in found.notes] == ["nowcast.short"]


@pytest.mark.parametrize("day", [date(2024, 5, 4), date(2024, 4, 30)])
def test_the_bands_hold_what_is_reported_later_on_any_weekday(day):
    held = []
    for seed in range(6):
        final = generated_history(weeks=50, mean=20, as_of=date(2024, 7, 27), seed=seed)
        then = final.known_on(day.toordinal())
        bands = nowcast(then, with_record=False).quantiles[-3:, :6]
        seen = final.by_week()[then.week_count - 3 : then.week_count, :6]
        assert (bands[..., 0] >= then.by_week()[-3:, :6]).all()
        held.append((bands[..., LOW_90] <= seen) & (seen <= bands[..., HIGH_90]))
    assert 0.85 <= np.mean(held) <= 0.995


def test_there_is_no_nowcast_without_delays_or_with_too_little():
    assert nowcast(triangle(by_delay=(50,))) is None
    assert nowcast(triangle(weeks=3)) is None
    assert nowcast(triangle(weeks=5, by_delay=(1, 1))) is None


def test_a_negative_correction_lowers_its_week():
    history = triangle()
    history.cases[(history.day == LAST - 14) & (history.known == LAST)] = -10
    assert nowcast(history, with_record=False).quantiles[-3, -1, MEDIAN] == pytest.approx(70, abs=2)


@pytest.mark.parametrize(
    ("counted", "final"), [("probable", 40), ("confirmed", 30), ("notified", 100)]
)
def test_notifications_that_await_their_classification_are_no_rise_and_no_fall(counted, final):
    """Of each 100, 60 end discarded and 30 confirmed, but none of the last five weeks' has yet."""
    history = triangle()
    notified, closed = history.cases, history.day <= LAST - 7 * 5
    totals = {
        "notified": notified,
        "discarded": 0.6 * notified * closed,
        "confirmed": 0.3 * notified * closed,
    }
    totals["probable"] = notified - totals["discarded"]
    found = nowcast(replace(history, totals=totals, counted=counted), with_record=False)
    assert found.quantiles[:, -1, MEDIAN] == pytest.approx(final, rel=0.12)
    assert found.incomplete == (2 if counted == "notified" else 5)
    assert bool(found.notes) == (counted != "notified")
