import pytest

from atalaia.monitor.weekly.model import Reproduction
from atalaia.report.situation.records import forecast_record, nowcast_record
from atalaia.report.situation.sentences import answers, headlines
from tests.report.situation.pictures import WEEKS, picture, place, record


def test_the_headlines_use_the_corrected_counts():
    assert headlines(picture())[:5] == [
        "Dengue, W18/2024 (2024-04-28 to 2024-05-04).",
        "How many cases? About 60. Probable cases: 15 so far. With those still to be reported, "
        "57 to 63 are likely. Incidence: 120.0 per 100,000 residents.",
        "Is that more than usual? Yes. Level: High. The week before: Usual. Cases in the last 3 "
        "weeks: about 131. At this time of year, 3 to 15 are usual.",
        "Is it rising? Yes. The last 3 weeks had about 131, and the 3 before had 34.",
        "What should we expect? About 70 cases in W19/2024. The 90% band is 67 to 73. "
        "In W22/2024, about 100 (97 to 103).",
    ]
    assert "30% smaller than assuming no change" in headlines(picture())[5]


def test_an_uncorrected_week_is_never_given_as_the_count():
    city = place(nowcast=())
    first = answers(picture(level_week=WEEKS[5]), city)[0]
    assert (first.short, "Since that week: 55 so far." in first.detail) == ("30", True)
    assert answers(picture(), city)[0].short == "At least 15"
    assert answers(picture(missing=WEEKS[-1:]), city)[0].short == "Not known"


@pytest.mark.parametrize(
    ("changes", "short"),
    [
        ({"level": "very_high"}, "Yes"),
        ({"level": "watch"}, "Not clearly"),
        ({"level": "very_high", "cases": (4,) * 8, "nowcast": ()}, "No"),
        ({"level": "high", "channel": None}, "It cannot be told"),
        ({"level": "usual", "channel": None}, "It cannot be told"),
    ],
)
def test_only_the_channel_says_what_is_usual(changes, short):
    assert answers(picture(), place(**changes))[1].short == short


@pytest.mark.parametrize("in_words", [forecast_record, nowcast_record])
@pytest.mark.parametrize(
    ("tried", "words", "is_caution"),
    [
        (None, "no record", True),
        (record(1.25), "has done worse", True),
        (record(0.999), "no better", True),
        (record(0.6).model_copy(update={"weeks": 4}), "So few weeks", True),
        (record(0.6).model_copy(update={"held_90": 0.5}), "too narrow", True),
        (record(0.6), "40% smaller", False),
    ],
)
def test_a_record_is_told_plainly(in_words, tried, words, is_caution):
    told = in_words(tried)
    assert (words in told.text, told.is_caution) == (True, is_caution)


def test_a_last_week_above_the_channel_is_not_answered_with_no():
    city = place(cases=(*(1,) * 7, 9), nowcast=(), level="usual")
    answer = answers(picture(incomplete=0), city)[1]
    assert answer.short == "Not clearly"
    assert answer.detail.endswith("the last week alone had 9, where up to 5 are usual.")


@pytest.mark.parametrize(("level", "is_named"), [("usual", False), ("high", True)])
def test_with_no_channel_nothing_is_called_usual(level, is_named):
    assert ("Level:" in answers(picture(), place(level=level, channel=None))[1].detail) == is_named


@pytest.mark.parametrize(
    ("direction", "low", "is_said"),
    [("steady", 1.1, True), ("steady", 0.9, False), ("rising", 1.1, False)],
)
def test_growth_that_only_rt_shows_is_pointed_out(direction, low, is_said):
    rt = Reproduction(week=WEEKS[-1], low=low, median=1.2, high=1.4)
    answer = answers(picture(), place(direction=direction, reproduction=(rt,)))[2]
    assert ("points to growth" in answer.detail) == is_said
