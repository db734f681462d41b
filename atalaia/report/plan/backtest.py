"""A backtest in plain words, as a chart, and as files."""

from dataclasses import asdict

from atalaia._version import __version__
from atalaia.core.language import _, number, shown
from atalaia.core.messages import Message, joined
from atalaia.core.stored_messages import record_of
from atalaia.plan.backtest import WAYS, Backtest, Way
from atalaia.report import charts
from atalaia.report.pages import render_page
from atalaia.report.scan.documents import to_json
from atalaia.report.spreadsheet import csv_text
from atalaia.report.weeks import dated, week_code

FORMAT = 1
BACKTEST_FILES = ("backtest.csv", "backtest.html", "backtest.json")

_NAMES: dict[Way, Message] = {
    "plan": Message("backtest.plan", "Atalaia's plan"),
    "population": Message("backtest.population", "By population"),
    "last_week": Message("backtest.last_week", "Sorted by last week"),
    "last_four_weeks": Message("backtest.last_four_weeks", "Sorted by the last four weeks"),
    "hindsight": Message("backtest.hindsight", "With hindsight"),
}
_LINES: dict[Way, tuple[str, str, float]] = {
    "plan": (charts.BLUE, "o-", 2.4),
    "last_week": (charts.VERMILION, "--", 1.4),
    "last_four_weeks": (charts.AMBER, "-.", 1.4),
    "population": ("#1c2630", "-", 1),
    "hindsight": (charts.GREY, ":", 1.4),
}


def verdict(found: Backtest) -> Message:
    """Whether the plan beat the better of the two sorts."""
    lead = found.lead_over(found.better_sort)
    if lead.outcome == "better":
        return Message("backtest.better", "The plan beat sorting a spreadsheet.")
    if lead.outcome == "worse":
        return Message("backtest.worse", "The plan did worse than sorting a spreadsheet.")
    if round(lead.mean, 3) > 0:
        return Message(
            "backtest.ahead",
            "The plan was ahead of sorting a spreadsheet, but the difference is within chance.",
        )
    return Message(
        "backtest.not_ahead",
        "The plan did not beat sorting a spreadsheet. The difference is within chance.",
    )


def findings(found: Backtest) -> list[Message]:
    """The figures behind the verdict."""
    sort, weeks = found.better_sort, found.weeks
    lead = found.lead_over(sort)
    sentences = [
        Message(
            "backtest.headline",
            "In {n} weeks between {first} and {last}, the rate where the plan went was {plan:.2f} "
            "times the whole region's. The better sort reached {sort:.2f}, and allocation by "
            "population {population:.2f}.",
            n=len(weeks),
            first=dated(weeks[0].start),
            last=dated(weeks[-1].end),
            plan=found.mean("plan"),
            sort=found.mean(sort),
            population=found.mean("population"),
        ),
        Message(
            "backtest.lead",
            "The plan less that sort is {mean:.3f}, with a 95% interval from {low:.3f} to "
            "{high:.3f}. It was ahead in {won} {won|week|weeks} and behind in {lost}.",
            mean=lead.mean,
            low=lead.low,
            high=lead.high,
            won=lead.won,
            lost=lead.lost,
        ),
    ]
    if found.lead_over("population").outcome != "better":
        sentences.append(
            Message(
                "backtest.not_above_population",
                "It was not clearly better than allocation by population either.",
            )
        )
    if found.ranges_held is not None:
        sentences.append(
            Message(
                "backtest.ranges",
                "The 95% ranges of positives held {share:.1%} of the time, over {n} "
                "{n|line|lines}.",
                share=found.ranges_held,
                n=found.lines_checked,
            )
        )
    return sentences


def summarise_backtest(found: Backtest) -> list[str]:
    """For the terminal."""
    means = [f"  {number(found.mean(way), 2):>6}  {shown(_NAMES[way])}" for way in WAYS]
    notes = [_("Note: {note}", note=note) for note in found.notes]
    return [verdict(found), *findings(found), "", *means, "", *notes]


def backtest_parts(found: Backtest) -> dict[str, object]:
    """What templates/backtest_parts.html shows."""
    rates = {
        "tests": _("The rate is the share of tests that were positive."),
        "controls": _("The rate is the share of cases among cases and controls."),
        "residents": _("The rate is cases over residents."),
        "expected": _("The rate is the number of cases in an area."),
    }
    return {
        "found": found,
        "verdict": verdict(found),
        "is_better": found.lead_over(found.better_sort).outcome == "better",
        "findings": findings(found),
        "names": _NAMES,
        "rate": rates[found.among],
        "chart": charts.as_image(_chart(found)),
    }


def backtest_csv(found: Backtest) -> str:
    headers = ["start", "end", "cases", "city_rate", "tests", *WAYS, "lines_checked", "ranges_held"]
    headers += ["start_week", "end_week"]
    rows = (
        [
            week.start,
            week.end,
            week.cases,
            float(f"{week.city_rate:.6g}"),
            sum(week.sites.values()),
            *(round(week.ratios[way], 4) for way in WAYS),
            week.lines_checked,
            round(week.lines_held / week.lines_checked, 4) if week.lines_checked else None,
            week_code(week.start),
            week_code(week.end),
        ]
        for week in found.weeks
    )
    return csv_text(headers, rows)


def backtest_json(found: Backtest) -> str:
    leads = {way: found.lead_over(way) for way in WAYS[1:]}
    document = {
        "format": FORMAT,
        "atalaia_version": __version__,
        "title": found.title,
        "among": found.among,
        "planning": vars(found.planning),
        "verdict": joined([verdict(found), *findings(found)]),
        "outcome": leads[found.better_sort].outcome,
        "better_sort": found.better_sort,
        "means": {way: found.mean(way) for way in WAYS},
        "leads": {way: asdict(lead) for way, lead in leads.items()},
        "ranges_held": found.ranges_held,
        "weeks": [
            vars(one) | {"start": str(one.start), "end": str(one.end)} for one in found.weeks
        ],
        "notes": found.notes,
    }
    return to_json(document | {"messages": record_of(document)}, 1)


def backtest_files(found: Backtest) -> dict[str, str]:
    page = render_page("backtest.html", **backtest_parts(found))
    return dict(zip(BACKTEST_FILES, (backtest_csv(found), page, backtest_json(found)), strict=True))


def _chart(found: Backtest) -> str:
    days = [week.start for week in found.weeks]
    with charts.drawing(4.2, columns=2, width=7) as chart:
        for order, (way, (colour, line, width)) in enumerate(_LINES.items()):
            ratios = [week.ratios[way] for week in found.weeks]
            style = {"color": colour, "lw": width, "ms": 3.5, "zorder": 10 - order}
            chart.axes.plot(days, ratios, line, label=shown(_NAMES[way]), **style)
        chart.axes.set(ylabel=_("Times the region's rate"), ylim=(0, None))
    return chart.svg
