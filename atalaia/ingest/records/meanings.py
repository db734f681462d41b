"""The words and codes that say what a person turned out to be."""

from enum import IntEnum

from atalaia.ingest.profiles import OutcomeCodes
from atalaia.ingest.records.codes import codes_of


class Outcome(IntEnum):
    CASE = 0  # a positive test, or a confirmed notification
    CONTROL = 1  # a negative test, or a discarded notification
    OPEN = 2  # suspected, inconclusive, or with nothing filled in
    WITHDRAWN = 3  # a record that should not exist
    OTHER = 4  # none of the values that the user gave


Meanings = dict[str, Outcome]


def meanings_of(codes: OutcomeCodes) -> Meanings:
    return (
        codes_of(codes.case, Outcome.CASE)
        | codes_of(codes.control, Outcome.CONTROL)
        | codes_of(codes.open, Outcome.OPEN)
        | codes_of(codes.withdrawn, Outcome.WITHDRAWN)
    )


def _words(**lists: str) -> Meanings:
    return meanings_of(OutcomeCodes(**{name: words.split() for name, words in lists.items()}))


# A word may be written with "_" for its spaces. It then also matches without its "de" or "do".
RESULTS = _words(
    case="positive positivo positiva pos detected detectavel detectado reagente reativo reactive "
    "reactivo true yes sim",
    control="negative negativo negativa neg notdetected naodetectavel naodetectado nodetectado "
    "indetectavel naoreagente naoreativo nonreactive noreactivo false no nao",
    open="pending pendente inconclusive inconclusivo indeterminado inconclusivoouindeterminado "
    "aguardando aguardandoresultado emanalise naorealizado notdone",
)
STATUSES = RESULTS | _words(
    case="case caso confirmed confirmado confirmada confirmadolaboratorial confirmacaolaboratorial "
    "confirmadoclinicoepidemiologico confirmacaoclinicoepidemiologico confirmadoclinicoimagem "
    "confirmadoporcriterioclinico confirmedcase casoconfirmado confirmadoporlaboratorio "
    "confirmadoporclinica confirmadopornexoepidemiologico "
    "dengue dengueclassico dengueclassica denguecomsinaisdealarme dengue_com_sinais_de_alarme "
    "denguesemsinaisdealarme dengue_sem_sinais_de_alarme denguegrave denguecomcomplicacoes "
    "febre_hemorragica_do_dengue febre_hemorragica_do_dengue_fhd fhd "
    "sindrome_do_choque_do_dengue sindrome_do_choque_do_dengue_scd scd "
    "denguecsinaisdealarme dengue_c_sinais_de_alarme dengue_s_sinais_de_alarme "
    "denguecomcomplicacao denguehemorragica denguehemorragico dengue_sin_signos_de_alarma "
    "dengue_con_signos_de_alarma denguewithoutwarningsigns denguewithwarningsigns severedengue "
    "labconfirmed laboratoryconfirmed "
    "chikungunya febre_de_chikungunya zika",
    control="control controle discarded descartado descartada casodescartado notacase "
    "notacasediscarded naoeumcasodescartado noesuncasodescartado noncase ruledout",
    open="active suspected suspect suspectedcase suspeito suspeita casosuspeito sospechoso "
    "probable probablecase provavel casoprovavel eminvestigacao underinvestigation ignorado "
    "possible ignbranco embranco sindromegripalnaoespecificada",
    withdrawn="withdrawn excluido cancelled cancelado",
)
# In an import, a column that is called just status keeps or erases a record.
WITH_ID = _words(open="confirmed confirmado", withdrawn="discarded descartado")
WITHOUT_ID = _words(open="confirmed confirmado")
