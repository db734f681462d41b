"""What a nightly analysis may be asked for."""

import pytest

from atalaia import InputError
from atalaia.scan.settings import ScanSettings
from atalaia.settings.home import new_settings, parse_settings


def method(lines):
    text = f"{new_settings('A', 'UTC', None)}\n[analyses.own]\n" + "\n".join(lines.split("; "))
    return parse_settings(text, "").method("own")


def test_the_options_reach_the_scan():
    assert method("").scan() == ScanSettings()
    own = method('window = "ellipse"; ellipses = [[2, 6]]; rates = "both"; secondary = "gini"')
    assert own.scan() == ScanSettings(
        window="ellipse", ellipses=((2, 6),), rates="both", secondary="gini"
    )


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('model = "normal"; values = "age"', "stores no ages"),
        ('model = "exponential"', "needs survival times"),
        ('model = "ordinal"', "Set both values and model"),
        ('values = "severity"', "Set both values and model"),
        ('model = "normal"; values = "delay"; time = "prospective"', "in space only"),
        ('window = "temporal"', "names no place"),
        ('window = "network"; grid_m = 500', "circles and ellipses"),
        ('window = "flexible"; network = "streets"', "areas that touch"),
        ('window = "flexible"; nearest = 65', "nearest must be"),
        ('combine = "multivariate"', "two data sets"),
        ('preset = "nyc"; secondary = "gini"', "Gini clusters are for a scan in space"),
        ('preset = "nyc"; adjust_time = true', "Poisson and Bernoulli"),
        ('known_risks = [{area = "A", risk = 2}]', "Poisson model"),
        ('model = "poisson"; known_risks = [{risk = 2, end = 2024-01-01}]', "over time"),
        ('model = "poisson"; known_risks = [{risk = nan}]', "risk"),
        ('drops = "areas"', "Start from the preset"),
        ('preset = "area_drops"; window_days = 40', "at least 28 days more"),
        ('preset = "unit_drops"; window = "ellipse"', "scanned alone"),
    ],
)
def test_what_cannot_be_run_is_refused_when_the_settings_are_read(lines, cause):
    with pytest.raises(InputError, match=cause):
        method(lines)
