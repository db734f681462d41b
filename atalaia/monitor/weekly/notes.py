"""What the reader of a weekly picture must know about its data."""

from collections.abc import Iterator, Sequence

import numpy as np

from atalaia.core.messages import Message, listed
from atalaia.core.weeks import Week
from atalaia.monitor.weekly.channel import years_before
from atalaia.monitor.weekly.corrected import CorrectedCases
from atalaia.monitor.weekly.coverage import runs
from atalaia.monitor.weekly.options import WeeklyOptions

_MOST_GAPS = 3


def delay_note(late_weeks: int, judged: Week) -> Message:
    if not late_weeks:
        return Message(
            "weekly.taken_as_complete",
            "Reporting delays are not known, so every week that has ended is taken as complete. "
            "If cases still arrive late, a fall in the last weeks may not be real.",
        )
    return Message(
        "weekly.taken_as_incomplete",
        "Reporting delays are not known, so the weeks after week {week:d} of {year:d} are taken "
        "as incomplete. The levels, the directions and Rt are those of that week.",
        week=judged.number,
        year=judged.year,
    )


def record_notes(cases: CorrectedCases, weeks: Sequence[Week], shown: int) -> Iterator[Message]:
    """The latest gaps in the records, and corrections that outweigh the cases of a week shown."""
    for start, stop in runs(~cases.recorded)[-_MOST_GAPS:]:
        if start:
            yield Message(
                "weekly.gap",
                "The records have no case from {first} to {last}. Atalaia takes {n|that week|those "
                "weeks} as missing, and leaves {n|it|them} out of the channel, the levels and Rt.",
                first=weeks[start].first,
                last=weeks[stop - 1].last,
                n=stop - start,
            )
        elif stop > 1:
            yield Message(
                "weekly.stray_rows",
                "The records are regular only from {day}. The few cases before that day are left "
                "out of the channel, the levels and Rt.",
                day=weeks[stop].first,
            )
    if np.any(cases.counts[shown:] < 0):
        yield Message(
            "weekly.negative",
            "In some weeks, a place's negative corrections outweigh its cases. Such a week is "
            "drawn and judged as zero. The totals keep the corrections.",
        )


def channel_notes(
    years: Sequence[int], has_channel: bool, judged: Week, options: WeeklyOptions
) -> Iterator[Message]:
    wanted = years_before(judged.year, options)
    if not has_channel:
        yield Message(
            "weekly.no_channel",
            "There is no endemic channel. It needs the same week in at least {least} earlier "
            "years, and the records have it in {n}. The levels use only incidence and whether "
            "cases are rising.",
            least=options.least_years,
            n=len(years),
        )
        return
    if lacking := sorted(set(wanted) - set(years)):
        yield Message(
            "weekly.channel_lacks_years",
            "The endemic channel lacks {years} for week {week:d}, because the records do not "
            "cover that week then.",
            years=listed(lacking),
            week=judged.number,
        )
    if left_out := sorted({y for y in options.leave_out_years if wanted[0] < y < judged.year}):
        yield Message(
            "weekly.years_left_out",
            "The endemic channel leaves out {years}, on request.",
            years=listed(left_out),
        )
