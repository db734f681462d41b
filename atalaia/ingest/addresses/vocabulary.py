"""The words of Brazilian addresses. In each group, the first word stands for the others."""


def _groups(text: str) -> dict[str, str]:
    return {word: group.split()[0] for group in text.split(",") for word in group.split()}


KINDS = _groups(
    "rua r ru rau, avenida av ave avn avd avda aven, travessa tv tr trav trv, alameda al alam, "
    "praca pc pca pr prc, estrada est estr, rodovia rod, beco bc bco, viela, largo lg lgo, "
    "ladeira ld lad, vila vl, via, passagem psg pass, servidao serv, caminho cam, acesso, "
    "prolongamento prol, viaduto, sitio sit, fazenda faz, povoado pov, corrego, subida"
)
# People often leave these out, so they are no part of a street's name.
TITLES = _groups(
    "doutor dr doutora dra, professor prof professora profa, padre pe pde, coronel cel, "
    "general gen gal, marechal mal, capitao cap, tenente ten tte, sargento sgt sarg, major maj, "
    "almirante alm, brigadeiro brig, comandante cmte cmt, presidente pres, governador gov, "
    "senador sen, deputado dep, vereador ver vereadora, prefeito pref, ministro min, "
    "desembargador des desemb, engenheiro eng, conselheiro cons, comendador com comend, "
    "visconde visc, barao, marques marq, monsenhor mons, frei fr, dom dona d, conego, "
    "jornalista jorn, pastor, maestro, soldado sd, cabo, embaixador emb, expedicionario exp"
)
SHORT_FORMS = _groups(
    "sao santo santa sto sta, senhora sra, senhor sr, nossa nsa, jardim jd jdm jard, vila vl, "
    "parque pq pque prq, conjunto cj conj cjto, residencial res resid, loteamento lot, "
    "cidade cid, junior jr, filho fo, francisco fco, ferreira ferr, chacara chac, "
    "street st, avenue ave, road rd"
) | {word: title for word, title in TITLES.items() if len(word) > 1}
LINKS = frozenset(("de", "da", "do", "das", "dos", "e", "d"))
# With a number or a letter after them, these say where in a plot the home is.
COMPLEMENTS = frozenset(_groups("ap apt apto apartamento bl bloco casa cs q qd quadra lt lote km"))
# These begin a landmark, as in "próximo ao mercado".
LANDMARKS = frozenset(_groups("prox proximo proxima perto fundos esquina defronte"))
NUMBER_SIGNS = frozenset(("n", "no", "nr", "nro", "num", "numero"))

_UNITS = (
    "um primeiro primeira i, dois duas segundo segunda ii, tres terceiro terceira iii, "
    "quatro quarto quarta iv, cinco quinto quinta, seis sexto sexta vi, sete setimo setima vii, "
    "oito oitavo oitava viii, nove nono nona ix, dez decimo decima, onze xi, doze xii, "
    "treze xiii, quatorze catorze xiv, quinze xv, dezesseis xvi, dezessete xvii, dezoito xviii, "
    "dezenove xix, vinte xx, xxi, xxii, xxiii"
)
_TENS = "trinta quarenta cinquenta sessenta setenta oitenta noventa"
NUMERALS = {word: n for n, group in enumerate(_UNITS.split(","), 1) for word in group.split()}
NUMERALS |= {word: 10 * n for n, word in enumerate(_TENS.split(), 3)}
