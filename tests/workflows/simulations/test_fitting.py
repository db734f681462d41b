from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from atalaia import InputError, simulate_metapopulation
from atalaia.ingest.places.shapes import read_polygons
from atalaia.ingest.simulations.patches import PatchCases
from atalaia.monitor.weekly.forecast import forecast
from atalaia.monitor.weekly.model import HIGH_90, LOW_90, MEDIAN
from atalaia.monitor.weekly.nowcast import nowcast
from atalaia.workflows.simulations.metapopulation import history_ending_a_week
from benchmarks import pernambuco
from tests import town
from tests.monitor.weekly.generated import SATURDAY, generated_history

FILES = '[files]\nareas = "areas.geojson"\narea_key = "bairro"\ncases = "cases.csv"\n'


def write(folder, history):
    town.districts(population=[10**6] * 4).to_file(folder / "areas.geojson")
    rows = {
        "bairro": np.array(town.NAMES)[history.area],
        "onset": list(map(date.fromordinal, history.day)),
        "notified": list(map(date.fromordinal, history.known)),
    }
    pd.DataFrame(rows).to_csv(folder / "cases.csv", index=False)


def run(folder, text="", files=""):
    (folder / "s.toml").write_text(f"weeks = 4\nreplicates = 1000\n{text}\n{FILES}{files}")
    return simulate_metapopulation(folder / "s.toml", out=folder / "out")


def test_it_starts_from_the_nowcast_and_agrees_with_the_forecast(tmp_path):
    history = generated_history(areas=4, districts=0, weeks=40, mean=60)
    write(tmp_path, history)
    risk = run(tmp_path, 'disease = {preset = "dengue", recovery_weeks = 1}', f"until = {SATURDAY}")
    areas = read_polygons(tmp_path / "areas.geojson", "bairro").areas
    area = pd.Index(areas.keys).get_indexer(town.NAMES)[history.area]
    rows = PatchCases(np.zeros(0), SATURDAY, area, history.day, history.known, np.ones(len(area)))
    history = history_ending_a_week(rows, areas, np.full(4, 1e6))
    now = nowcast(history, with_record=False)
    start = sum(one.infected for one in risk.patches)
    assert start == pytest.approx(now.quantiles[-1, -1, MEDIAN], rel=0.1)
    assert start > 1.5 * history.by_week()[-1].sum()
    wanted = forecast(history, now, with_record=False).quantiles[:, :4, [LOW_90, MEDIAN, HIGH_90]]
    table = pd.read_csv(tmp_path / "out" / "patch_weeks.csv")
    bands = table[["new_5", "new_50", "new_95"]].to_numpy().reshape(4, 4, 3).swapaxes(0, 1)
    assert bands[..., 1] == pytest.approx(wanted[..., 1], rel=0.05, abs=1)
    assert bands == pytest.approx(wanted, rel=0.15, abs=3)
    assert table["deaths_50"].isna().all()
    assert "Deaths" not in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_what_was_reported_after_the_last_day_changes_nothing(tmp_path):
    history, found = generated_history(areas=4, weeks=30, mean=20), []
    until = SATURDAY - timedelta(25)
    for known in (history, history.known_on(until.toordinal())):
        write(tmp_path, known)
        found.append(run(tmp_path, files=f"until = {until}"))
    assert found[0].day == until
    assert found[0].scenarios == found[1].scenarios


def test_a_series_too_short_for_a_forecast_assumes_no_change(tmp_path):
    town.districts().to_file(tmp_path / "areas.geojson")
    rows = [(name, SATURDAY - timedelta(back), 10) for name in town.NAMES for back in range(10)]
    pd.DataFrame(rows, columns=["bairro", "date", "cases"]).to_csv(tmp_path / "cases.csv")
    risk = run(tmp_path)
    assert [week[2] for week in risk.scenarios[0].new[1:]] == pytest.approx([280] * 4, rel=0.12)
    assert any("assume no change" in note for note in risk.notes)


@pytest.mark.parametrize("text", ['dynamics = "paper"', "fit.growth = 2"])
def test_relaxing_growth_is_refused_where_it_cannot_hold(tmp_path, text):
    with pytest.raises(InputError, match="growth relaxes only"):
        run(tmp_path, f'{text}\nfit.trend = "relaxing"')


def test_pernambuco_from_5_may_2020_beats_no_change(shared):
    seen, bands, _ = pernambuco.compare(
        shared / "data" / "pernambuco_municipalities.geojson",
        shared / "data" / "pernambuco_covid_daily_2020.csv",
        "ibge_code",
        "covid_19",
        date(2020, 5, 5),
        {"Relaxing": {}},
    )
    same = pernambuco.interval_score(seen, bands["No change"])
    assert same == pytest.approx(326, abs=1)
    assert pernambuco.interval_score(seen, bands["Relaxing"]) < same
    assert (pernambuco.gap(bands) < 0.1).all()
