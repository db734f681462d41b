import pytest
import shapely

from atalaia import AtalaiaError, InputError, init_city, run_night
from atalaia.settings.home import Home
from tests import town


def test_init_states_the_trade_and_keeps_its_files_private(blank):
    said = " ".join(town.set_up(blank, mask_radius_m=3000))
    assert "up to 3,000 m" in said
    assert "hides small outbreaks" in said
    assert "4 of them are smaller than the mask" in said
    assert blank.key_file.stat().st_mode & 0o077 == 0
    assert town.query(blank, "SELECT key, population FROM area ORDER BY id")[0] == (
        "São José",
        10_000,
    )
    assert town.count(blank, "staff") == 0


def test_a_population_column_may_carry_its_year(blank):
    town.set_up(blank, town.districts().rename(columns={"population": "População 2022"}))
    assert town.query(blank, "SELECT sum(population) FROM area") == [(40_000,)]


def test_a_city_is_never_set_up_over_another(home, tmp_path):
    key = home.key_file.read_text()
    with pytest.raises(AtalaiaError, match="already holds a city"):
        town.set_up(home, key=bytes(32))
    with pytest.raises(AtalaiaError, match="database already holds a city"):
        town.set_up(Home(tmp_path / "other", home.database_url))
    assert home.key_file.read_text() == key
    assert not (tmp_path / "other").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mask_radius_m": 0}, "mask-radius must be"),
        ({"mask_radius_m": float("nan")}, "mask-radius must be"),
        ({"timezone": "Recife"}, "'Recife' is not a time zone"),
        ({"area_key": None}, "go together"),
        ({"areas": town.districts(["a", "", "c", "d"])}, "row 2: bairro is empty"),
        ({"areas": town.districts(population=[1, 2, -3, 4])}, "row 3: population is '-3'"),
        ({"areas": town.districts().set_geometry(town.districts().translate(5))}, "no area lies"),
        ({"areas": town.districts().set_geometry(town.districts().scale(0.01, 0.01))}, "hectare"),
    ],
)
def test_a_bad_set_up_leaves_nothing(tmp_path, options, message):
    given = {"boundary": town.districts(), "areas": town.districts(), "area_key": "bairro"}
    with pytest.raises(InputError, match=message):
        init_city(tmp_path / "city", **given | options)
    assert not (tmp_path / "city").exists()


def test_the_wrong_key_or_database_is_refused(home, new_database):
    for address, message in [
        (new_database(), "The database holds no city"),
        (None, "has no database of its own"),
        ("postgres//user:hunter2@x", r"must look like postgresql://user:password@host/database\.$"),
    ]:
        with pytest.raises(AtalaiaError, match=message):
            run_night(Home(home.folder, address))
    home.key_file.write_text("ab" * 32)
    with pytest.raises(AtalaiaError, match="is not the key"):
        run_night(home)


def test_real_neighbourhoods(blank, shared):
    bairros = shared / "data" / "recife_bairros.geojson"
    init_city(blank, boundary=bairros, areas=bairros, area_key="bairro_nom", timezone=town.TIMEZONE)
    assert town.query(blank, "SELECT count(*), bool_and(ST_IsValid(geom)) FROM area") == [
        (94, True)
    ]
    town.load(blank, "cases", [{"date": town.today(), "area": "boa viagem"}])
    (shape,) = town.query(blank, "SELECT a.geom FROM official_case JOIN area a ON a.id = area_id")[
        0
    ]
    assert shapely.from_wkb(shape).contains(shapely.Point(-34.90, -8.12))
