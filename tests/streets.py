"""A generated directory of addresses for the town of town.py, in the columns of CNEFE 2022."""

import numpy as np
import pandas as pd

DEGREES_A_NUMBER = 9e-6  # a house's number is about its metres from the start of the street
# Kind, title, name, neighbourhood, postcode, and the longitude and latitude of the start.
STREETS = [
    ("RUA", "DOUTOR", "JOSE DE ALENCAR", "NORDESTE", "55010010", -35.975, -8.27),
    ("AVENIDA", "", "QUINZE DE NOVEMBRO", "NORDESTE", "55010020", -35.975, -8.25),
    ("RUA", "", "DAS FLORES", "NORDESTE", "55010030", -35.955, -8.26),
    ("RUA", "", "DAS FLORES", "SUDESTE", "55020010", -35.975, -8.31),
    ("RUA", "", "MARIA SILVA", "SUDESTE", "55020020", -35.955, -8.30),
    ("RUA", "", "MARIO SILVA", "SUDESTE", "55020030", -35.955, -8.29),
    ("RUA", "", "PROJETADA 3", "NOROESTE", "55030010", -36.015, -8.27),
    ("RUA", "NOSSA SENHORA", "DA CONCEICAO", "NOROESTE", "55030020", -36.0, -8.25),
    ("TRAVESSA", "", "2 DO SOL", "SAO JOSE", "55040010", -36.015, -8.31),
    ("RUA", "", "LUIZ CAVALCANTI DE SOUZA", "SAO JOSE", "55040020", -36.0, -8.29),
]
ALENCAR, NOVEMBRO, FLORES_NORTH, FLORES_SOUTH, MARIA, MARIO, PROJETADA, CONCEICAO, SOL, LUIZ = (
    range(10)
)
NUMBERS = range(10, 810, 10)


def position(street, number):
    lon, lat = STREETS[street][5:]
    return round(lon + DEGREES_A_NUMBER * number, 6), lat + 0.000123


def cnefe():
    rows = [
        (*street[:5], number, *position(at, number))
        for at, street in enumerate(STREETS)
        for number in NUMBERS
    ]
    columns = "NOM_TIPO_SEGLOGR NOM_TITULO_SEGLOGR NOM_SEGLOGR DSC_LOCALIDADE CEP NUM_ENDERECO"
    table = pd.DataFrame(rows, columns=[*columns.split(), "LONGITUDE", "LATITUDE"])
    return table.assign(COD_MUNICIPIO="2604106", NV_GEO_COORD=1, COD_ESPECIE=1, DSC_MODIFICADOR="")


def written(folder, table=None):
    (cnefe() if table is None else table).to_csv(file := folder / "cnefe.csv", sep=";", index=False)
    return file


def residents(random, count):
    """People who live at homes drawn evenly from the directory, with SINAN's columns."""
    homes = cnefe().sample(count, replace=True, random_state=random).reset_index(drop=True)
    street = homes[["NOM_TIPO_SEGLOGR", "NOM_TITULO_SEGLOGR", "NOM_SEGLOGR"]].agg(" ".join, axis=1)
    return pd.DataFrame(
        {
            "NM_LOGRADO": street,
            "NU_NUMERO": homes["NUM_ENDERECO"].astype(str),
            "NM_BAIRRO": homes["DSC_LOCALIDADE"],
        }
    )


def metres(one, other):
    return float(np.hypot(*np.subtract(one, other))) * 111_000
