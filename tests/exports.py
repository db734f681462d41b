"""Generated exports, with the columns and codes of Brazil's notification systems."""

import pandas as pd

PERSONAL = {"NM_PACIENT": "Paciente Gerado", "NU_CEP": "55012345", "NM_LOGRADO": "Rua Gerada"}


def sinan(rows):
    """Each row overrides a confirmed case of dengue in Sudeste."""
    usual = {"TP_NOT": "2", "ID_AGRAVO": "A90", "DT_NOTIFIC": "2024-03-15", "ID_MUNICIP": "260410"}
    usual |= {"DT_SIN_PRI": "2024-03-13", "ID_MN_RESI": "260410", "NM_BAIRRO": "SUDESTE"}
    usual |= {"CLASSI_FIN": "10", **PERSONAL}
    return pd.DataFrame({"NU_NOTIFIC": f"{n:07}", **usual, **row} for n, row in enumerate(rows, 1))


def sivep(rows):
    usual = {"DT_NOTIFIC": "05/03/2021", "DT_SIN_PRI": "02/03/2021", "ID_MN_RESI": "CARUARU"}
    usual |= {"CO_MUN_RES": "260410", "PCR_RESUL": "1", "CLASSI_FIN": "5"}
    return pd.DataFrame(usual | row for row in rows)


def esus(rows):
    usual = {"dataNotificacao": "2020-07-10T01:30:00.000Z", "sintomas": "Febre, Dispneia"}
    usual |= {"dataInicioSintomas": "2020-07-05T03:00:00.000Z", "estadoTeste": "Concluído"}
    usual |= {"resultadoTeste": "null", "municipio": "Caruaru", "municipioIBGE": "2604106"}
    usual |= {"excluido": "false", "evolucaoCaso": "Cura", "classificacaoFinal": "null"}
    return pd.DataFrame({"id": f"x{n}", **usual, **row} for n, row in enumerate(rows))
