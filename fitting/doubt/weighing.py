"""The weighted set of laws of each part type in a batch. It needs no maximum, though one tells where to look."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from fleetlife.fitting.solver.likelihood import LikelihoodTerms
from fleetlife.fitting.solver.maxima import Maxima, Sample
from fleetlife.fitting.solver.newton import VALUE, Derivatives
from fleetlife.models.laws import DM, DN, Exponential, Gamma, Lognormal, SingleLaw, TruncatedNormal, Weibull
from fleetlife.models.numerics.arrays import Floats, Ints, Mask

from .matching import log_shapes_of, matched_weibull, share_near
from .nodes import Nodes, Spread, moved, nodes_of, weighed

#: The last three are nearly alike, and share one weight. The exponential is a case of the first two.
PRIORS: dict[type[SingleLaw], float] = {
    Weibull: 1,
    Gamma: 1,
    TruncatedNormal: 1,
    DN: 1 / 3,
    DM: 1 / 3,
    Lognormal: 1 / 3,
}
#: By these shares of a circle each family's nodes are turned, to fill the gaps of the others'. A new family needs none.
_TURNS = {Gamma: 1 / 2, TruncatedNormal: 1 / 4, DN: 1 / 12, DM: 5 / 12, Lognormal: 9 / 12}
#: From so many failures on, the likelihood is nearly normal, and fewer nodes serve.
_MANY_FAILURES = 30
#: Nodes for finding a family's bulk: with few failures, and with many.
_SEARCH_NODES = (89, 34)
#: The fewest and the most members of a set. More failures give narrower bounds, whose error matters less.
_MEMBERS = (75, 200)
#: With under so many failures the bounds are several times apart, so a hundredth of their width decides nothing.
#: Most part types of a catalogue are like that, and their sets have so many members.
_FEW_FAILURES, _MEMBERS_FOR_FEW = 10, 120
_COUNTS = np.array([8, 13, 21, 34, 55, 89, 144, 233, 377])
#: Bounds lie in the tails, so members are spread so many times wider than the likelihood.
_WIDENING = 1.2
_ROUNDS = 15
#: A family so far behind in log-likelihood has no weight. One with less than this weight has no members.
_HOPELESS, _SLIGHT = 15, 1e-3


class Weighing(NamedTuple):
    #: `group`, `law` and `weight`: a row for each family that was weighed.
    families: pd.DataFrame
    #: The same with parameters, in the user's unit of time: a row for each member of the set.
    members: pd.DataFrame


@np.errstate(all="ignore")
def weigh(sample: Sample, fitted: Sequence[Maxima], only: NDArray[np.object_], wanted: Mask) -> Weighing:
    """`only` names, for each group, the one family that is allowed, or is None."""
    maxima = {each.family: each for each in fitted}
    is_free, is_many = wanted & pd.isna(only), sample.failures >= _MANY_FAILURES
    best = np.full(len(wanted), -np.inf)
    for each in fitted:
        best[each.groups] = np.maximum(best[each.groups], each.jet[VALUE])
    share = share_near(sample.failures / np.maximum(sample.failures + sample.lives.survivors.total(), 1))
    searches = [_Search(sample, maxima[family], maxima[Weibull], share) for family in PRIORS]
    allowed = np.array([is_free | (wanted & (only == family.name)) for family in PRIORS])
    for search, groups in zip(searches, allowed, strict=True):
        groups = groups & ~(is_free & (search.peak < best - _HOPELESS))
        for count, these in zip(_SEARCH_NODES, (groups & ~is_many, groups & is_many), strict=True):
            search.settle(np.flatnonzero(these), count, floor=np.where(is_free, best - 3 * _HOPELESS, -np.inf))

    log_weights = np.array([search.evidence + np.log(PRIORS[search.family]) for search in searches])
    weights = np.exp(log_weights - special.logsumexp(log_weights, axis=0))
    size = np.clip(2 * _MEMBERS[1] * _MANY_FAILURES / sample.failures, *_MEMBERS)
    size[sample.failures < _FEW_FAILURES] = _MEMBERS_FOR_FEW
    families: list[pd.DataFrame] = []
    members: list[pd.DataFrame] = []
    for search, weight, groups in zip(searches, weights, allowed & np.isfinite(weights), strict=True):
        families.append(
            pd.DataFrame({"group": np.flatnonzero(groups), "law": search.family.name, "weight": weight[groups]})
        )
        counts = _COUNTS[np.abs(np.log(size * weight / _COUNTS[:, None])).argmin(axis=0)]
        members += search.members(np.where(weight > _SLIGHT, counts, 0), weight)

    ageless = maxima[Exponential].take(
        np.flatnonzero((wanted & (only == Exponential.name))[maxima[Exponential].groups])
    )
    families.append(pd.DataFrame({"group": ageless.groups, "law": Exponential.name, "weight": 1.0}))
    members.append(_rows(ageless.groups, _rates(ageless), ageless.lives.unit, np.ones(len(ageless.groups))))
    table = pd.concat([each for each in members if len(each)] or members[-1:], ignore_index=True)
    table["weight"] /= table.groupby("group")["weight"].transform("sum")
    return Weighing(pd.concat(families, ignore_index=True), table)


class _Search:
    """For the bulk of one family's likelihood, in every group."""

    def __init__(self, sample: Sample, own: Maxima, weibull: Maxima, share: Floats) -> None:
        self.family, self.share, groups = own.family, share, len(share)
        self.evidence, self.peak = np.full(groups, -np.inf), np.full(groups, np.nan)
        self.peak[own.groups] = np.where(own.is_local, np.nan, own.jet[VALUE])
        is_faithful = np.zeros(groups, bool)
        is_faithful[weibull.groups], is_faithful[own.groups] = weibull.is_sketched, own.is_sketched
        self.lives: LikelihoodTerms = sample.sketch.where(is_faithful, sample.lives)

        centre, (duu, duv, dvv) = np.log(sample.pilot), np.array([[-1.0], [0], [-1]]) * np.maximum(sample.failures, 1)
        at_peak = Derivatives(*weibull.jet)
        duu[weibull.groups], duv[weibull.groups], dvv[weibull.groups] = at_peak.duu, at_peak.duv, at_peak.dvv
        centre[:, own.groups] = matched_weibull(own.family.at_coordinates(*own.point), share[own.groups])
        # The added curvature keeps the first look at a flat likelihood within reach.
        uu, uv, vv = 0.5 - duu, -duv, 0.1 - dvv
        covariance = np.array([vv, -uv, uu]) / (uu * vv - uv * uv)
        inside = np.clip(centre[0], *log_shapes_of(self.family, share))
        self.spread = Spread.of(np.array([inside, centre[1] - (inside - centre[0]) * uv / vv]), *covariance)

    def settle(self, groups: Ints, count: int, floor: Floats) -> None:
        """Move the nodes until they lie on the bulk, or have plainly found none above the floor."""
        for turn in range(_ROUNDS):
            if not groups.size:
                break
            nodes = self._nodes(groups, count)
            spread, is_right = moved(self.spread.take(groups), nodes)
            self.spread.centre[:, groups], self.spread.axes[:, groups] = spread
            has_stalled = (turn > 0) & (nodes.evidence < floor[groups]) & ~(nodes.evidence > self.evidence[groups] + 3)
            self.evidence[groups] = nodes.evidence
            groups = groups[~is_right & ~has_stalled]

    def members(self, counts: Ints, weight: Floats) -> Iterator[pd.DataFrame]:
        for count in np.unique(counts[counts > 0]).tolist():
            groups = np.flatnonzero(counts == count)
            nodes = self._nodes(groups, count, _TURNS.get(self.family, 0), _WIDENING)
            yield _rows(groups, nodes, self.lives.unit[groups], weight[groups])

    def _nodes(self, groups: Ints, count: int, turn: float = 0, widening: float = 1) -> Nodes:
        centre, axes = self.spread.take(groups)
        spread = Spread(centre, widening * axes)
        return nodes_of(self.family, self.lives.take(groups), self.share[groups], spread, count, turn)


def _rates(ageless: Maxima, count: int = 100) -> Nodes:
    """The exponential, flat in ln scale. For failures at known ages these nodes have exactly equal weights."""
    _, log_rate = ageless.point
    failures = -Derivatives(*ageless.jet).dvv[:, None]  # the information in ln rate
    ratio = special.gammaincinv(failures, (np.arange(count) + 0.5) / count) / failures
    laws = Exponential.at_coordinates(0 * ratio, log_rate[:, None] + np.log(ratio))
    return weighed(laws, ageless.lives.log_likelihoods(laws) - failures * (np.log(ratio) - ratio))


def _rows(groups: Ints, nodes: Nodes, unit: Floats, weight: Floats) -> pd.DataFrame:
    parameters = nodes.laws.rescaled(unit[:, None]).parameters
    values = dict(zip(parameters, np.broadcast_arrays(*parameters.values()), strict=True))
    is_sound = [np.isfinite(value) & ((value > 0) | (name in nodes.laws.signed)) for name, value in values.items()]
    row, node = np.nonzero((nodes.weights > 1e-6) & np.all(is_sound, axis=0))
    described = {"group": groups[row], "law": nodes.laws.name, "weight": nodes.weights[row, node] * weight[row]}
    return pd.DataFrame(described | {name: value[row, node] for name, value in values.items()})
