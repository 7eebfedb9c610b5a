"""Does a law fit at all? Observed against expected failures in bands of age.

Expected failures are the cumulative hazard over each unit's observed span, which stays valid under
censoring and late entry. The residuals are freed of what a change of parameters could explain
(Dzhaparidze and Nikulin), so their squares sum to χ² with bands − parameters degrees of freedom.
"""

import numpy as np
from scipy import special

from fleetlife.fitting.solver.age_bands import MAX_BANDS
from fleetlife.fitting.solver.likelihood import LikelihoodTerms
from fleetlife.fitting.solver.ragged import Rows
from fleetlife.models.laws import SingleLaw
from fleetlife.models.numerics.arrays import Floats

#: The significance level of the test, and the false-discovery rate across part types.
LEVEL = 0.05


@np.errstate(all="ignore")
def fit_p_values(family: type[SingleLaw], point: Floats, lives: LikelihoodTerms, edges: Floats) -> Floats:
    """NaN where the failures are too few to leave a degree of freedom."""
    groups, lives = len(lives), lives.completed(family.at_coordinates(*point))
    bounded = np.isfinite(edges)
    edge_rows = Rows.of(np.where(bounded, edges, 1.0).ravel(), np.ones(edges.size), np.full(groups, MAX_BANDS - 1))
    at_edges = _cumulative_hazard(family, point, edge_rows).reshape(3, *edges.shape)

    def by_band(rows: Rows, values: Floats) -> Floats:
        sizes = np.diff(np.column_stack([rows.starts, rows.rank(edges), rows.starts + rows.sizes]))
        banded = Rows(rows.age, rows.log_age, rows.count, sizes.ravel())
        return np.array([banded.total(each) for each in values]).reshape(len(values), groups, MAX_BANDS)

    def exposure_until(rows: Rows) -> Floats:
        """Per band: how many of these rows end in it, then their cumulative hazard in it, with du and dv."""
        ending = by_band(rows, np.vstack([np.ones(len(rows.age)), _cumulative_hazard(family, point, rows)]))
        passing = np.cumsum(ending[0, :, :0:-1], axis=1)[:, ::-1] * at_edges
        ending[1:, :, :-1] += passing
        ending[1:, :, 1:] -= passing
        return ending

    failed = exposure_until(lives.failures)
    observed = failed[0]
    expected = (failed + exposure_until(lives.survivors) - exposure_until(lives.entries))[1:]
    overlap = None
    if lives.upper.age.size:
        expected += exposure_until(Rows.merged(lives.lower.group, lives.lower.age, lives.lower.count, groups))[1:]
        shares, inside = _inside_intervals(family, point, lives, np.where(bounded, at_edges, np.nan))
        overlap = np.einsum("gi,ij->gij", observed, np.eye(MAX_BANDS))
        np.add.at(overlap, lives.upper.group, np.einsum("r,ri,rj->rij", lives.upper.count, shares, shares))
        observed = overlap.sum(axis=2)
        for total, part in zip(expected, inside, strict=True):
            np.add.at(total, lives.upper.group, lives.upper.count[:, None] * part)
    return _p_values(observed, expected, overlap, len(family.parameter_names()))


def _cumulative_hazard(family: type[SingleLaw], point: Floats, rows: Rows) -> Floats:
    """Three rows: −ln S, and its derivatives in u and v."""
    u, v = point
    jet = family.log_sf_jet(u, v, rows)
    parts = [np.zeros(len(rows.age)) if part is None else -part for part in (jet.value, jet.du, jet.dv)]
    return np.where(rows.age > 0, np.array(parts), 0.0)


def _inside_intervals(
    family: type[SingleLaw], point: Floats, lives: LikelihoodTerms, at_edges: Floats
) -> tuple[Floats, Floats]:
    """For each failure found at a check: its chance of lying in each band, and the hazard it ran there."""
    low, high = (_cumulative_hazard(family, point, rows)[:, :, None] for rows in (lives.lower, lives.upper))
    edges = at_edges[:, lives.upper.group]
    edges = np.where(edges[0] <= low[0], low, np.where(edges[0] < high[0], edges, high))
    spans = np.diff(np.concatenate([low, edges, high], axis=2))
    whole = high[0] - low[0]
    # The score of a band's hazard is span/(e^whole − 1): its share of the failure, less the hazard run.
    return spans[0] / whole, spans * (1 / whole - 1 / np.expm1(whole))


def _p_values(observed: Floats, expected: Floats, overlap: Floats | None, parameters: int) -> Floats:
    used = (observed > 0.5) & (expected[0] > 0)
    root = np.sqrt(np.where(used, observed, np.inf))
    # Edges sit at failures, so a band's count is fixed and its hazard gamma: Wilson–Hilferty's cube root.
    residual = np.where(used, 3 * root * (np.cbrt(expected[0] / observed) - 1) + 1 / (3 * root), 0.0)
    directions = np.where(used, root * expected[1:] / expected[0], 0.0)
    freedom = used.sum(axis=1) - parameters
    if overlap is not None:
        # A failure shared between bands tells less about each, and ties their residuals together.
        strength, axes = np.linalg.eigh(np.nan_to_num(overlap / root[:, :, None] / root[:, None, :]))
        telling = strength > 0.1
        residual = np.where(telling, np.einsum("gij,gi->gj", axes, residual) / np.sqrt(strength), 0.0)
        directions = np.where(telling, np.einsum("gij,dgi->dgj", axes, directions) * np.sqrt(strength), 0.0)
        freedom = telling.sum(axis=1) - parameters
    for index in range(2):
        unit = np.nan_to_num(directions[index] / np.linalg.norm(directions[index], axis=1, keepdims=True))
        residual = residual - unit * (unit * residual).sum(axis=1, keepdims=True)
        directions = directions - unit * (unit * directions).sum(axis=2, keepdims=True)
    return np.where(freedom > 0, special.chdtrc(freedom, (residual**2).sum(axis=1)), np.nan)
