"""The weighted set about a peak of two causes: an importance sample, with a flat prior in the fitting coordinates."""

from functools import cache

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.fitting.solver.likelihood import LikelihoodTerms
from fleetlife.fitting.solver.newton import error_axes
from fleetlife.models.laws.causes import Mixture, SeveralCauses
from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.numerics.even_points import even_points

from .likelihood import law_at
from .search import Peaks, box_of
from .unnamed import early_first

MEMBERS = 150
_TRIED, _FREEDOM, _ROUNDS = 600, 6, 2
#: A cause that no unit has met is taken to be wear-out, of one of these shapes. The law in use has the middle one.
_UNSEEN_SHAPES = np.array([1.5, 3, 6])
#: In this share of the members it never comes, so that no upper bound on life rests on the guess.
_NEVER_COMES = 0.2


@np.errstate(all="ignore")
def law_of(peaks: Peaks, sketch: LikelihoodTerms) -> pd.DataFrame:
    """A late cause beyond the records is put where it had an even chance of showing in them."""
    lives, law = sketch.take(peaks.groups), law_at(peaks.pivots[:, :, None], peaks.point[:, :, None])
    return _rows(
        peaks, lives, _with_late_cause(law, peaks, lives, np.array([1]), np.log([2])), np.ones((len(lives), 1))
    )


@np.errstate(all="ignore")
def members_of(peaks: Peaks, sketch: LikelihoodTerms) -> pd.DataFrame:
    lives, box, (draws, log_density) = sketch.take(peaks.groups), box_of(peaks.point), _student(len(peaks.point))
    centre, axes = peaks.point, error_axes(peaks.point, peaks.jet, box, least=0.5)
    for _ in range(_ROUNDS):
        points = centre[:, :, None] + np.einsum("cag,an->cgn", axes, draws)
        is_inside = np.all((points >= box[:, 0, :, None] - 1e-6) & (points <= box[:, 1, :, None] + 1e-6), axis=0)
        log_weight = lives.log_likelihoods(law_at(peaks.pivots[:, :, None], points)) - log_density
        weight = special.softmax(np.where(is_inside & np.isfinite(log_weight), log_weight, -np.inf), axis=1)
        # No lucky draw far out may outweigh the bulk.
        weight = np.minimum(weight, _TRIED**-0.5)
        weight /= weight.sum(axis=1, keepdims=True)
        centre, axes = _moved(centre, axes, draws, weight)
    picks = np.diff(np.floor(MEMBERS * np.cumsum(weight, axis=1) + 0.5), prepend=0)
    _, share = even_points(_TRIED, 2).T
    expected = np.where(share < _NEVER_COMES, 1e-60, -np.log((share - _NEVER_COMES) / (1 - _NEVER_COMES)))
    laws = _with_late_cause(law_at(peaks.pivots[:, :, None], points), peaks, lives, np.arange(_TRIED) % 3, expected)
    return _rows(peaks, lives, laws, picks / MEMBERS)


def _moved(centre: Floats, axes: Floats, draws: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """To the mean and the spread that the weights show, with a little of the old spread kept."""
    mean = weight @ draws.T
    spread = np.einsum("gn,an,bn->gab", weight, draws, draws) - mean[:, :, None] * mean[:, None]
    root = np.linalg.cholesky(0.7 * np.nan_to_num(spread) + 0.3 * np.eye(len(draws)))
    return centre + np.einsum("cag,ga->cg", axes, mean), np.einsum("cag,gab->cbg", axes, root)


def _with_late_cause(
    law: SeveralCauses, peaks: Peaks, lives: LikelihoodTerms, which: Ints, expected: Floats
) -> SeveralCauses:
    """Where it is unseen: with these of the shapes, and the scale at which the records expect so many failures."""
    if not isinstance(law, Mixture):
        return law
    exposure = np.column_stack([lives.exposure(np.full(len(lives), shape)) for shape in _UNSEEN_SHAPES])[:, which]
    shape, is_unseen = _UNSEEN_SHAPES[which], peaks.late_is_unseen[:, None]
    scale = ((1 - law.early_share) * exposure / expected) ** (1 / shape)
    late = np.where(is_unseen, shape, law.late_shape), np.where(is_unseen, scale, law.late_scale)
    return law.unchecked(law.early_shape, law.early_scale, *late, law.early_share)


def _rows(peaks: Peaks, lives: LikelihoodTerms, laws: SeveralCauses, weight: Floats) -> pd.DataFrame:
    parameters = early_first(laws.rescaled(lives.unit[:, None]))
    row, member = np.nonzero((weight > 0) & np.all([np.isfinite(np.log(each)) for each in parameters.values()], axis=0))
    described = {"group": peaks.groups[row], "law": laws.name, "weight": weight[row, member]}
    return pd.DataFrame(described | {name: value[row, member] for name, value in parameters.items()})


@cache
def _student(size: int) -> tuple[Floats, Floats]:
    """Coordinate × draw, and the logarithm of each draw's density, but for a constant."""
    draws = special.stdtrit(_FREEDOM, even_points(_TRIED, size).T)
    return draws, -(_FREEDOM + 1) / 2 * np.log1p(draws**2 / _FREEDOM).sum(axis=0)
