"""A generated city's address file, in CNEFE's columns, and its addresses as clerks might type them.

Each neighbourhood is a square of about 1 km with a grid of streets. Names are drawn from short
lists, so many streets have a namesake or a near namesake elsewhere. Nothing here is real.
"""

import math
import unicodedata
from dataclasses import dataclass
from itertools import product

import geopandas
import numpy as np
import pandas as pd
import shapely

from atalaia.geo.space import degree_m

CORNER = np.array([-35.0, -8.2])
SIDE_M, STREET_M, STREETS_A_SIDE, HOMES_A_STREET = 1000, 250, 15, 40
STREETS_AN_AREA = 2 * STREETS_A_SIDE * SIDE_M // STREET_M
_GIVEN = (
    "José João Antônio Francisco Maria Mário Ana Luiz Luíza Paulo Paula Pedro Manoel Sebastião "
    "Severino Joaquim Carlos Raimundo Benedito Inácio Otávio Amélia Cecília Tereza Aurora Júlio "
    "Júlia Artur Afonso Augusto Bento Cícero Damião Eugênio Félix Gaspar Hélio Isabel Jerônimo "
    "Lourenço Marcos Nelson Osvaldo Quitéria Rosa Sílvio Tomás Urbano Vicente Wilson"
)
_FAMILY = (
    "Silva Souza Santos Oliveira Pereira Ferreira Lima Costa Rodrigues Almeida Nascimento Araújo "
    "Carvalho Gomes Martins Barbosa Ribeiro Alves Melo Cavalcanti Albuquerque Bezerra Correia "
    "Dantas Farias Freitas Gonçalves Guimarães Holanda Lins Lopes Macedo Magalhães Maranhão "
    "Medeiros Mendonça Monteiro Moraes Moura Nogueira Nunes Pessoa Pinto Queiroz Ramos Rocha "
    "Siqueira Tavares Teixeira Vasconcelos"
)
_COMMON = "São José,Santa Rita,15 de Novembro,7 de Setembro,das Flores,do Sol,Projetada 2,A,B"
_PLACES = (
    "Jardim Vila Parque Alto Conjunto Sítio Recanto Campo Morro Porto Engenho Várzea Lagoa Monte "
    "Ponte Barra Ilha Brejo Vale Serra",
    "Aurora Esperança Primavera Liberdade Paraíso Glória União Palmeiras Mangueira Cajueiro "
    "Saudade Harmonia Progresso Redenção Alvorada Bonfim Conceição Piedade Floresta Estrela",
)
_KINDS = {"Rua": ("R.", "R"), "Avenida": ("Av.", "Av"), "Travessa": ("Tv.", "Trav")}
_TITLES = {"Doutor": "Dr.", "Professor": "Prof", "Padre": "Pe.", "Coronel": "Cel", "": ""}
_WORDS = {"São": "S.", "Santa": "Sta", "Jardim": "Jd.", "Vila": "Vl", "15": "Quinze", "7": "Sete"}


@dataclass(frozen=True, eq=False)
class AddressCity:
    """`homes` has every home. The census missed those that are not `listed`."""

    homes: pd.DataFrame
    areas: geopandas.GeoDataFrame

    def cnefe(self) -> pd.DataFrame:
        homes = self.homes[self.homes["listed"]]
        texts = {
            "DSC_LOCALIDADE": "bairro",
            "NOM_TIPO_SEGLOGR": "kind",
            "NOM_TITULO_SEGLOGR": "title",
            "NOM_SEGLOGR": "name",
        }
        columns = {
            theirs: homes[ours].map({one: _capitals(one) for one in homes[ours].unique()})
            for theirs, ours in texts.items()
        }
        return pd.DataFrame(columns).assign(
            COD_UNICO_ENDERECO=homes.index,
            COD_MUNICIPIO=2611606,
            CEP=homes["postcode"],
            NUM_ENDERECO=homes["number"],
            LATITUDE=homes["lat"],
            LONGITUDE=homes["lon"],
            NV_GEO_COORD=1,
            COD_ESPECIE=1,
        )


def address_city(addresses: int, seed: int = 0) -> AddressCity:
    """About this many homes. The census missed 3% of them, and 1% of the streets."""
    random = np.random.default_rng(seed)
    count = math.ceil(addresses / HOMES_A_STREET / STREETS_AN_AREA)
    names = random.permutation([" ".join(two) for two in product(*map(str.split, _PLACES))])[:count]
    corners = SIDE_M * np.column_stack(np.divmod(np.arange(count), math.ceil(count**0.5)))
    streets = _streets(random, count * STREETS_AN_AREA)
    shape = (count, 2, STREETS_A_SIDE, SIDE_M // STREET_M)
    area, is_upright, line, part = np.unravel_index(np.arange(len(streets)), shape)
    # Homes are denser in some neighbourhoods. A number is the metres from the street's start.
    density = random.uniform(0.4, 1.6, count)[area]
    sizes = random.multinomial(addresses, density / density.sum())
    street = np.repeat(np.arange(len(streets)), sizes)
    number = random.integers(1, STREET_M, len(street))
    across = (line[street] + 0.5) * SIDE_M / STREETS_A_SIDE + np.where(number % 2, 8, -8)
    xy = np.column_stack([part[street] * STREET_M + number, across])
    xy = np.where(is_upright[street, None], xy[:, ::-1], xy) + corners[area[street]]
    lonlat = (CORNER + xy / degree_m(CORNER[1])).round(6)
    listed = (random.random(len(street)) > 0.03) & (random.random(len(streets)) > 0.01)[street]
    homes = streets.assign(bairro=names[area]).iloc[street].reset_index(drop=True)
    homes = homes.assign(number=number, lon=lonlat[:, 0], lat=lonlat[:, 1], listed=listed)
    low, high = (CORNER + (corners + step) / degree_m(CORNER[1]) for step in (0, SIDE_M))
    shapes = shapely.box(*low.T, *high.T)
    return AddressCity(homes, geopandas.GeoDataFrame({"bairro": names}, geometry=shapes, crs=4326))


def _streets(random: np.random.Generator, count: int) -> pd.DataFrame:
    given = random.choice(_GIVEN.split(), count)
    middle, last = random.choice(_FAMILY.split(), (2, count))
    middle = np.where(random.random(count) < 0.6, middle, random.choice(["de", ""], count))
    names = [" ".join(filter(None, words)) for words in zip(given, middle, last, strict=True)]
    is_common = random.random(count) < 0.03
    titles = random.choice(list(_TITLES), count, p=[0.07, 0.05, 0.04, 0.04, 0.8])
    return pd.DataFrame(
        {
            "kind": random.choice(list(_KINDS), count, p=[0.8, 0.08, 0.12]),
            "title": np.where(is_common, "", titles),
            "name": np.where(is_common, random.choice(_COMMON.split(","), count), names),
            "postcode": 50_000_010 + 10 * np.arange(count),
        }
    )


def as_typed(
    homes: pd.DataFrame, random: np.random.Generator, vague: float | np.ndarray = 0.03
) -> pd.DataFrame:
    """The columns of SINAN. The `vague` share lack their number, or their whole street."""
    others = random.choice(homes["bairro"].to_numpy(object), len(homes))
    is_vague = random.random(len(homes)) < vague
    rows = [
        _typed(home, other, lacks, random)
        for home, other, lacks in zip(homes.itertuples(), others, is_vague, strict=True)
    ]
    return pd.DataFrame(rows, columns=["NM_LOGRADO", "NU_NUMERO", "NM_BAIRRO", "NU_CEP"])


def in_one_cell(typed: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    forms = ("{}, {} - {}, {}", "{} {} {} {}", "{}, nº {}, apto 2, {}, CEP {}", "{}, {}, {} {}")
    chosen = random.choice(forms, len(typed))
    cells = [form.format(*row) for form, row in zip(chosen, typed.to_numpy(), strict=True)]
    return pd.DataFrame({"endereco": cells})


def _typed(
    home: pd.Series, other_bairro: str, is_vague: bool, random: np.random.Generator
) -> tuple[str, str, str, str]:
    def happens(chance: float) -> bool:
        return random.random() < chance

    def text(whole: str, slip: float) -> str:
        whole = " ".join(_WORDS.get(one, one) if happens(0.4) else one for one in whole.split())
        whole = _misspelt(whole, random) if happens(slip) else whole
        return _capitals(whole) if happens(0.6) else whole.lower() if happens(0.3) else whole

    kind = "Rua" if happens(0.03) else home.kind
    kind = "" if happens(0.08) else _KINDS[kind][happens(0.5)] if happens(0.5) else kind
    title = "" if happens(0.2) else _TITLES[home.title] if happens(0.6) else home.title
    words = home.name.split()
    if len(words) == 3 and words[1] == "de" and happens(0.2):
        del words[1]
    elif len(words) == 3 and words[1] != "de" and happens(0.08):
        words[1] = f"{words[1][0]}."
    street = text(" ".join([kind, title, *words]), slip=0.2)
    number = f"{home.number}{'A' * happens(0.04)}"
    bairro = "" if happens(0.04) else text(other_bairro if happens(0.02) else home.bairro, 0.08)
    postcode = "" if happens(0.45) else "50000000" if happens(0.1) else str(home.postcode)
    if postcode and happens(0.5):
        postcode = f"{postcode[:5]}-{postcode[5:]}"
    if is_vague:
        street, number = (street, "S/N") if happens(0.5) else ("", "")
    return street, number, bairro, postcode


def _misspelt(text: str, random: np.random.Generator) -> str:
    """One letter is dropped, doubled, swapped with the next, or replaced."""
    at = int(random.integers(len(text)))
    one, following, rest = text[at], text[at + 1 : at + 2], text[at + 2 :]
    other = "abcdeilmnorstuv"[random.integers(15)]
    slips = (following, one * 2 + following, following + one, other + following)
    return text[:at] + slips[random.integers(4)] + rest


def _capitals(text: str) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().upper()
