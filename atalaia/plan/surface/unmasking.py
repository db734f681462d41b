"""Where masked cases most likely live.

A wide mask spreads an outbreak's cases over many tracts. Sharing them back by residents alone would
leave them spread. So the last two weeks are shared by residents times each tract's risk under a
Bayesian scan. It weighs every small group of tracts by how well an outbreak there, seen through the
mask, would explain the cases.
"""

import numpy as np
from scipy import sparse, special
from scipy.spatial import KDTree

from atalaia.core.types import Floats
from atalaia.geo.residents import Mixing

_RECENT_WEEKS = 2
# An outbreak is as likely as none. Its size in tracts and its extra risk take each of these values
# with equal chances, and it starts at any resident's home with equal chances.
_SIZES = (1, 2, 3, 5, 8, 12, 20, 32)
_EXTRA_RISKS = (0.5, 1.5, 3, 6, 11)


def unmasked_cases(seen: Floats, mixing: Mixing, centres: Floats) -> Floats:
    """`seen` are the cases where the mask shows them, a row a week and a column a tract."""
    earlier, recent = seen[:-_RECENT_WEEKS], seen[-_RECENT_WEEKS:]
    risk = _outbreak_risk(recent.sum(axis=0), mixing, centres)
    return np.vstack([mixing.unmasked(earlier), mixing.unmasked(recent, risk)])


def _outbreak_risk(seen: Floats, mixing: Mixing, centres: Floats) -> Floats:
    """Each tract's posterior mean relative risk.

    Suppose that a window holds the share P of all residents, and the share Q of those whom the mask
    shows where a case was seen. With extra risk r, that case is (1 + rQ) / (1 + rP) times as
    likely as with no outbreak.
    """
    people, with_cases = mixing.tracts.people, np.flatnonzero(seen * mixing.seen_people)
    origins = mixing.flows[:, with_cases] @ sparse.diags_array(1 / mixing.seen_people[with_cases])
    cases, count = seen[with_cases], len(people)
    sizes = [size for size in _SIZES if 2 * size <= count]
    if not (sizes and len(cases)):
        return np.ones(count)
    nearest = np.asarray(KDTree(centres).query(centres, list(range(1, sizes[-1] + 1)))[1])
    prior = np.log((people + 1) / (people + 1).sum() / len(sizes) / len(_EXTRA_RISKS))
    windows, log_odds = [], []
    for size in sizes:
        members = np.repeat(np.arange(count), size), nearest[:, :size].ravel()
        windows.append(sparse.csr_array((np.ones(count * size), members), (count, count)))
        held, share = sparse.csr_array(windows[-1] @ origins), windows[-1] @ people / people.sum()
        log_odds.append(
            [
                (risk * held).log1p() @ cases - cases.sum() * np.log1p(risk * share) + prior
                for risk in _EXTRA_RISKS
            ]
        )
    chances = np.exp(log_odds - np.logaddexp(special.logsumexp(log_odds), 0))
    extra = [
        np.dot(_EXTRA_RISKS, own) @ window for own, window in zip(chances, windows, strict=True)
    ]
    return np.asarray(1 + np.sum(extra, axis=0))
