"""A few weighted ages that stand in for many.

A likelihood is a sum of one smooth function over the ages. Cut the ages into panels, and the
three-point Gauss rule of each panel's own ages gives that sum exactly for any quintic in ln t.
Searches run on this sketch. Every maximum is then finished on the real rows, which also tells
whether the sketch was faithful.
"""

from dataclasses import replace

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, runs

from .likelihood import LikelihoodTerms
from .ragged import Rows

#: Panel edges as shares of the oldest age. They crowd towards it, where the hazard is concentrated.
_LADDER = np.exp(-np.array([0.1, 0.35, 0.8, 1.5, 2.5, 4, 5.5, 7, 8.5, 10, 12, 14, 17, 20]))
#: Groups with no more rows than this stay as they are.
_FEW_ROWS = 48


def sketch_of(lives: LikelihoodTerms, edges: Floats) -> LikelihoodTerms:
    """No panel straddles one of a group's `edges`, so sums between them stay right as well."""
    cuts = np.hstack([edges, lives.oldest()[:, None] * _LADDER])
    return replace(
        lives,
        failures=_condensed(lives.failures, cuts),
        survivors=_condensed(lives.survivors, cuts),
        entries=_condensed(lives.entries, cuts),
    )


def _condensed(rows: Rows, cuts: Floats) -> Rows:
    if rows.sizes.max(initial=0) <= _FEW_ROWS:
        return rows
    bounds = np.column_stack([rows.starts, np.sort(rows.rank(cuts)), rows.starts + rows.sizes])
    sizes = np.diff(bounds)
    dense = (sizes > 3) & (rows.sizes > _FEW_ROWS)[:, None]
    kept = np.where(dense, 3, sizes)

    chosen = runs(bounds[:, :-1].ravel(), kept.ravel())
    log_age, count = rows.log_age[chosen], rows.count[chosen]
    slots = (np.cumsum(kept) - kept.ravel())[dense.ravel()] + np.arange(3)[:, None]
    filled = sizes > 0
    with np.errstate(all="ignore"):
        nodes, weights = _gauss_rules(rows, bounds[:, :-1][filled], sizes[filled])
    log_age[slots], count[slots] = nodes[:, dense[filled]], weights[:, dense[filled]]
    age = rows.age[chosen]
    # Rounding must not carry a node across a cut.
    age[slots] = np.clip(np.exp(log_age[slots]), age[slots[0]], rows.age[bounds[:, 1:][dense] - 1])
    return Rows(age, log_age, count, kept.sum(axis=1))


def _gauss_rules(rows: Rows, starts: Ints, sizes: Ints) -> tuple[Floats, Floats]:
    """Nodes in ln t, ascending, and weights: the eigensystem of each panel's 3 × 3 Jacobi matrix."""
    total = np.add.reduceat(rows.count, starts)
    mean = np.add.reduceat(rows.count * rows.log_age, starts) / total
    offset = rows.log_age - np.repeat(mean, sizes)
    power, moments = rows.count * offset, []
    for _ in range(4):
        power *= offset
        moments.append(np.add.reduceat(power, starts) / total)
    spread = np.sqrt(np.maximum(moments[0], 1e-40))
    m3, m4, m5 = (moment / spread**order for order, moment in enumerate(moments[1:], 3))

    coupling = np.maximum(m4 - m3 * m3 - 1, 1e-9)
    last = (m5 - 2 * m3 * m4 + m3 * m3 * m3) / coupling
    # The nodes solve x³ − s x² + (m3·last − coupling − 1) x + last = 0, by the cosine formula.
    third = (m3 + last) / 3
    linear = m3 * last - coupling - 1
    radius = np.sqrt(third * third - linear / 3)
    cosine = (2 * third * third * third - third * linear - last) / (2 * radius * radius * radius)
    angles = (np.arccos(np.clip(cosine, -1, 1)) + 2 * np.pi * np.array([[1], [2], [0]])) / 3
    x = third + 2 * radius * np.cos(angles)
    weights = 1 / (1 + x * x + (x * x - m3 * x - 1) ** 2 / coupling)
    nodes = np.clip(mean + spread * x, rows.log_age[starts], rows.log_age[starts + sizes - 1])
    return nodes, weights * (total / weights.sum(axis=0))
