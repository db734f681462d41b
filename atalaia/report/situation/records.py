"""How past forecasts and nowcasts did beside their plain rivals, in words."""

from dataclasses import dataclass

from atalaia.core.language import _, percent
from atalaia.monitor.weekly.model import TrackRecord

_FEWEST_WEEKS, _LEAST_HELD = 8, 0.75


@dataclass(frozen=True)
class RecordInWords:
    """`is_caution` if the estimate has no sound record, or has done no better than its rival."""

    text: str
    is_caution: bool


def forecast_record(record: TrackRecord | None) -> RecordInWords:
    if record is None:
        text = _("This forecast has no record on past weeks yet, so treat it with caution.")
        return RecordInWords(text, True)
    gain = round(1 - record.score_ratio, 2)
    if gain > 0:
        verdict = _(
            "The forecast's error was {n} smaller than assuming no change.", n=percent(gain)
        )
    elif gain < 0:
        verdict = _(
            "The forecast has done worse than assuming no change: its error was {n} larger.",
            n=percent(-gain),
        )
    else:
        verdict = _("The forecast has done no better than assuming no change.")
    return _with_trial(verdict, gain > 0, record)


def nowcast_record(record: TrackRecord | None) -> RecordInWords:
    if record is None:
        text = _("The correction for late reports has no record on past weeks yet.")
        return RecordInWords(text, True)
    gain = round(1 - record.score_ratio, 2)
    if gain > 0:
        verdict = _(
            "The correction's error was {n} smaller than that of the uncorrected counts.",
            n=percent(gain),
        )
    elif gain < 0:
        verdict = _(
            "The correction has done worse than the uncorrected counts: its error was {n} larger.",
            n=percent(-gain),
        )
    else:
        verdict = _("The correction has done no better than the uncorrected counts.")
    return _with_trial(verdict, gain > 0, record)


def _with_trial(verdict: str, is_better: bool, record: TrackRecord) -> RecordInWords:
    trial = _(
        "It was tried on {n} past {n|week|weeks} from {first} to {last}, "
        "and its 90% band held {held} of the counts.",
        n=record.weeks,
        first=record.first,
        last=record.last,
        held=percent(record.held_90),
    )
    doubts = []
    if record.weeks < _FEWEST_WEEKS:
        doubts.append(_("So few weeks tell little."))
    if record.held_90 < _LEAST_HELD:
        doubts.append(_("The band has been too narrow."))
    return RecordInWords(" ".join([verdict, trial, *doubts]), bool(doubts) or not is_better)
