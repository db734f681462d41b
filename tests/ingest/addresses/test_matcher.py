import numpy as np
import pandas as pd
import pytest

from atalaia import InputError, Reading
from atalaia.ingest.addresses.choice import Precision
from atalaia.ingest.addresses.directory import Directory
from atalaia.ingest.addresses.directory_file import read_directory
from atalaia.ingest.addresses.matcher import AddressMatcher
from atalaia.ingest.addresses.typed import TypedAddress
from tests import streets as s


def matcher_of(folder, table=None, **reading):
    return AddressMatcher(read_directory(s.written(folder, table), Reading(**reading))[0], None)


@pytest.fixture(scope="module")
def matcher(tmp_path_factory):
    return matcher_of(tmp_path_factory.mktemp("directory"))


def found(matcher, *typed):
    """The precision and the possible positions of each address, given as street|number|area|CEP."""
    cells = [TypedAddress(*f"{one}|||".split("|")[:4]) for one in typed]
    lonlat = matcher.ground.directory.lonlat
    return [(one.precision, set(map(rounded, lonlat[one.rows]))) for one in matcher.match(cells)]


def rounded(position):
    return tuple(np.round(position, 6))


def homes(*streets, numbers=s.NUMBERS):
    return {rounded(s.position(one, number)) for one in streets for number in numbers}


@pytest.mark.parametrize(
    ("typed", "street"),
    [
        ("R. Dr. José de Alencar|120", s.ALENCAR),
        ("jose alencar|120.0", s.ALENCAR),
        ("RUA JOSE DE ALENACR|nº 120-B|nordeste", s.ALENCAR),
        ("RUUA DOUTOR JOSE DE ALENCAR 120", s.ALENCAR),
        ("Rua José de Alencar|120|Sudeste", s.ALENCAR),
        ("Rua José de Alencar, 120|7", s.ALENCAR),
        ("Rua José de Alencar prox ao posto 2|120", s.ALENCAR),
        ("Av. 15 de Novembro|120", s.NOVEMBRO),
        ("RUA AV XV DE NOVEMBRO 120 APTO 30", s.NOVEMBRO),
        ("Rua das Flores|120|Sudeste", s.FLORES_SOUTH),
        ("Rua das Flores|120|Sudseste", s.FLORES_SOUTH),
        ("Rua das Flores|120||55.010-030", s.FLORES_NORTH),
        ("Rua das Flores, 120, casa 2 - Sudeste, Caruaru - PE", s.FLORES_SOUTH),
        ("r flores n 120 bairro nordeste", s.FLORES_NORTH),
        ("Rua das Flores 120 CEP 55020-010", s.FLORES_SOUTH),
        ("Rua Mário Silva|120|Sudeste", s.MARIO),
        ("Rua Marie Silva|120|Sudeste|55020020", s.MARIA),
        ("Rua Projetada III 120", s.PROJETADA),
        ("R N SRA DA CONCEIÇÃO|120", s.CONCEICAO),
        ("2ª Tv. do Sol, 120", s.SOL),
        ("Rua Luís C. de Sousa|120|S. José", s.LUIZ),
        ("120 Luiz Cavalcanti de Souza", s.LUIZ),
    ],
)
def test_a_house_is_found_however_it_is_typed(matcher, typed, street):
    assert found(matcher, typed) == [(Precision.NUMBER, homes(street, numbers=[120]))]


@pytest.mark.parametrize(
    ("typed", "precision", "expected"),
    [
        ("Rua José de Alencar|123", Precision.NEAREST_NUMBER, homes(s.ALENCAR, numbers=[120])),
        ("Rua José de Alencar|5000", Precision.STREET, homes(s.ALENCAR)),
        ("Rua José de Alencar|S/N", Precision.STREET, homes(s.ALENCAR)),
        ("Rua Projetada 3", Precision.STREET, homes(s.PROJETADA)),
        ("Rua das Flores s/n Sudeste", Precision.STREET, homes(s.FLORES_SOUTH)),
        ("Rua Nova|10|Sudeste|55020020", Precision.POSTCODE, homes(s.MARIA)),
        ("Rua Nova|10|Noroeste|55020020", Precision.AREA, homes(s.PROJETADA, s.CONCEICAO)),
        ("||Noroeste", Precision.AREA, homes(s.PROJETADA, s.CONCEICAO)),
        # Each of these could be two places, or is only like a street that is elsewhere.
        ("Rua das Flores|120", Precision.NOT_FOUND, set()),
        ("Rua Marie Silva|120|Sudeste", Precision.AREA, homes(s.FLORES_SOUTH, s.MARIA, s.MARIO)),
        ("Rua das Flores|120|Sudeste|55010030", Precision.AREA, homes(3, s.MARIA, s.MARIO)),
        ("Rua José de Alenkr|120|Noroeste", Precision.AREA, homes(s.PROJETADA, s.CONCEICAO)),
        ("Rua Projetada 4|120", Precision.NOT_FOUND, set()),
        ("\x00, ² ٣ - ()" + "9" * 5000, Precision.NOT_FOUND, set()),
    ],
    ids=range(14),
)
def test_what_is_not_sure_falls_back_and_is_never_guessed(matcher, typed, precision, expected):
    assert found(matcher, typed) == [(precision, expected)]


def test_a_postcode_that_clerks_give_to_everyone_places_nobody(matcher):
    others = [f"Rua José de Alencar|{number}|Nordeste|55020020" for number in range(10, 70, 10)]
    assert found(matcher, "|||55020020")[0][0] == Precision.POSTCODE
    assert found(matcher, "|||55020020", *others)[0][0] == Precision.NOT_FOUND


def test_a_stray_address_does_not_hide_its_street(tmp_path):
    table = s.cnefe()
    table.loc[:1, "LATITUDE"], table.loc[0, "NUM_ENDERECO"] = [-8.2, -8.1], 0
    assert found(matcher_of(tmp_path, table), "Jose de Alencar|30") == [
        (Precision.NUMBER, homes(s.ALENCAR, numbers=[30]))
    ]


def test_a_road_with_long_gaps_is_one_street_unless_its_numbers_recur(tmp_path):
    road = pd.DataFrame({"rua": "Estrada Velha", "bairro": "Sítio", "lon": [1, 1.1], "lat": 5})
    for numbers, precision in (([0, 0], Precision.STREET), ([7, 7], Precision.NOT_FOUND)):
        own = matcher_of(tmp_path, road.assign(numero=numbers))
        assert found(own, "Estr. Velha|7")[0][0] == precision


def test_a_towns_only_postcode_says_nothing(tmp_path):
    one_code = matcher_of(tmp_path, s.cnefe().assign(CEP="55000000"))
    assert found(one_code, "|||55000000") == [(Precision.NOT_FOUND, set())]


def test_rough_and_faulty_rows_are_not_used_and_shops_are_no_dwellings(tmp_path):
    table = s.cnefe().astype(object)
    table.loc[0, "NV_GEO_COORD"], table.loc[1, "LATITUDE"], table.loc[2, "COD_ESPECIE"] = 6, "?", 6
    directory, read = read_directory(s.written(tmp_path, table), Reading())
    assert read.account.balance().endswith("798 used, 0 duplicated, 1 refused, 1 left out.")
    stored = AddressMatcher(Directory.unpacked(directory.packed()), None)
    assert found(stored, "Jose de Alencar", "Jose de Alencar|30") == [
        (Precision.STREET, homes(s.ALENCAR, numbers=s.NUMBERS[3:])),
        (Precision.NUMBER, homes(s.ALENCAR, numbers=[30])),
    ]


def test_any_table_of_street_number_and_position_serves(tmp_path):
    table = pd.DataFrame({"Rua": "Broad Street", "Número": [1, 3], "lon": [1, 1.0001], "lat": 51})
    assert found(matcher_of(tmp_path, table), "3 Broad St") == [(Precision.NUMBER, {(1.0001, 51)})]
    with pytest.raises(InputError, match="lacks the column street"):
        matcher_of(tmp_path, table.drop(columns="Rua"))
    with pytest.raises(InputError, match="lacks the columns lon and lat"):
        matcher_of(tmp_path, table[["Rua", "Número"]])
    with pytest.raises(InputError, match="no rows"):
        matcher_of(tmp_path, table[:0])


def test_a_states_file_needs_a_municipality(tmp_path):
    table = pd.concat([s.cnefe(), s.cnefe().assign(COD_MUNICIPIO="2611606", LATITUDE=-8.05)])
    with pytest.raises(InputError, match="several municipalities"):
        matcher_of(tmp_path, table)
    own = matcher_of(tmp_path, table, municipality="260410")
    assert found(own, "Jose de Alencar|30") == [(Precision.NUMBER, homes(0, numbers=[30]))]
