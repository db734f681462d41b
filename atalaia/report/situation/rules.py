"""How the channel, the levels, the directions and Rt were made, in words."""

from atalaia.core.language import _
from atalaia.core.messages import Message, listed
from atalaia.monitor.weekly.direction import direction_in_words
from atalaia.monitor.weekly.levels import rule_in_words
from atalaia.monitor.weekly.model import WeeklyPicture


def channel(picture: WeeklyPicture) -> str:
    """It is empty where there is no channel."""
    if not picture.channel_years:
        return ""
    years = listed(sorted(picture.channel_years))
    if picture.channel_form == "mean":
        return _(
            "The usual range is the endemic channel: the mean of the same week in {years}, "
            "less and plus 1.96 standard deviations.",
            years=years,
        )
    return _(
        "The usual range is the endemic channel: from the first to the third quartile of the "
        "same week in {years}.",
        years=years,
    )


def levels(picture: WeeklyPicture) -> tuple[Message, ...]:
    """What every level rests on, and then each level."""
    return rule_in_words(picture.options, picture.city.channel is not None)


def direction() -> Message:
    return direction_in_words()


def serial_interval(picture: WeeklyPicture) -> str:
    if (interval := picture.serial_interval) is None:
        return ""
    text = _(
        "Rt follows Cori's method, with a serial interval of {mean:.1f} days "
        "(standard deviation {sd:.1f}).",
        mean=interval.mean_days,
        sd=interval.sd_days,
    )
    if not interval.source:
        return f"{text} {_('No source is stated for it.')}"
    return f"{text} {_('Source: {source}', source=interval.source)}"
