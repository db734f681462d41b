"""Which of an announced plan's sites the public is told of."""

import pytest

from atalaia import Planning
from atalaia.plan.model import NO_ZONE, OUTSIDE, Forecast, Line, Plan, Site
from atalaia.web.pages.public_map import public_teams

RISING, FEW, DOUBTFUL, DISMISSED = 1, 2, 3, 4
OPEN_UNIT = Site("open", "UBS", 0, 0, None, None)


def forecast(zone, cases, evidence):
    figures = dict.fromkeys(("expected", "raw_ratio", "ratio", "alpha", "beta"), 1)
    figures |= dict.fromkeys(("overlap", "of_odds", "doubted"), False)
    figures |= {"places": (), "field_tested": 0, "field_positive": 0, "geometry": None}
    return Forecast(zone=zone, cases=cases, evidence=evidence, **figures)


def is_shown(site, kind, *lines):
    """`lines` are each line's zone and recent cases."""
    usual = {"name": "", "lon": 0, "lat": 0, "tests": 10, "positives": 1, "low": 0, "high": 3}
    plan = Plan(
        title="",
        on_earth=True,
        planning=Planning(tests=10),
        lines=tuple(Line(zone=z, site=site, kind=kind, recent_cases=n, **usual) for z, n in lines),
        forecasts=(
            forecast(RISING, 5, "rising"),
            forecast(FEW, 4, "rising"),
            forecast(DOUBTFUL, 50, "doubtful"),
            forecast(DISMISSED, 50, "rising"),
        ),
        covered=None,
        gap=0,
        notes=(),
    )
    return [one.site for one in public_teams(plan, [OPEN_UNIT], {DISMISSED})] == [site]


@pytest.mark.parametrize("kind", ["mobile", "meeting point"])
def test_a_spot_near_one_to_four_cases_is_withheld(kind):
    counts = (None, 0, 1, 4, 5)
    assert [n for n in counts if is_shown("M1", kind, (NO_ZONE, n))] == [None, 0, 5]
    assert not is_shown("M1", kind, (RISING, 3), (OUTSIDE, None))


@pytest.mark.parametrize(("site", "kind"), [("open", "unit"), ("M1", "mobile")])
def test_only_teams_of_open_zones_are_shown(site, kind):
    zones = (OUTSIDE, NO_ZONE, RISING, FEW, DOUBTFUL, DISMISSED)
    assert [one for one in zones if is_shown(site, kind, (one, 9))] == [OUTSIDE, NO_ZONE, RISING]


def test_a_unit_is_shown_only_if_it_is_open_to_the_public():
    assert is_shown("open", "unit", (NO_ZONE, 2))
    assert not is_shown("prison", "unit", (RISING, 9))
