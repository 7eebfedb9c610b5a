"""Life as a base life times exp(x·b), for any single law and many part types at once.

A point is the law's (u, v), and then b. The rows of a cell share one factor on life, so their ages are divided by it
and go to the law's own likelihood. Stretching a law only moves its coordinates, which gives the derivatives in b.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.solver.coordinate_bounds import coordinate_bounds
from fleetlife.fitting.solver.likelihood import LikelihoodTerms
from fleetlife.fitting.solver.newton import VALUE, among, error_axes, maximise, packed
from fleetlife.models.laws import SingleLaw
from fleetlife.models.numerics.arrays import Floats, Ints, Mask

from .design import Design

#: The coefficient of an open term: so large that its rows have no hazard left.
ENDLESS = 80.0
#: The rows of a point: the law's (u, v), and b.
LAW, COEFFICIENTS = slice(0, 2), slice(2, None)


class Fit(NamedTuple):
    """One law on some of a regression's parts. The last axis of everything runs over those."""

    parts: Ints
    point: Floats
    jet: Floats
    box: Floats
    is_peak: Mask
    #: It is a peak, or the top of an endless ridge, whose height still serves for a test.
    is_top: Mask
    #: Term × part: it is neither left out nor a repetition of earlier terms.
    is_used: Mask

    def take(self, chosen: Ints | Mask) -> "Fit":
        return Fit._make(each[..., chosen] for each in self)

    @property
    def is_free(self) -> Mask:
        return self.box[COEFFICIENTS, 0] < self.box[COEFFICIENTS, 1]

    @property
    def errors(self) -> Floats:
        """Coordinate × axis × part."""
        return error_axes(self.point, self.jet, self.box)


@dataclass(frozen=True)
class Regression:
    """Every part has as many cells and terms as the largest, and those that it lacks are empty."""

    #: A group for each cell of each part.
    lives: LikelihoodTerms
    #: Part × cell × term.
    cells: Floats
    has_rows: Mask
    #: Term × part. The factor of a term that a part lacks is −1.
    factor: Ints
    open_side: Ints
    unit: Floats

    @classmethod
    def of(cls, designs: list[Design], each_part: list[Lifetimes], unit: Floats) -> Self:
        size = (len(designs), *np.max([design.cells.shape for design in designs], axis=0))
        cells, has_rows = np.zeros(size), np.zeros(size[:2], bool)
        factor, open_side = np.full((size[2], size[0]), -1), np.zeros((size[2], size[0]), np.int64)
        for part, design in enumerate(designs):
            count, terms = design.cells.shape
            cells[part, :count, :terms], has_rows[part, :count] = design.cells, True
            factor[:terms, part], open_side[:terms, part] = np.transpose(
                [(each.factor, each.open_side) for each in design.terms]
            )
        group = np.concatenate([design.cell_of_row + part * size[1] for part, design in enumerate(designs)])
        rows = Lifetimes.joined(each_part)._replace(group=group)
        return cls(LikelihoodTerms.of(rows, has_rows.size), cells, has_rows, factor, open_side, unit)

    @np.errstate(all="ignore")
    def fit(self, family: type[SingleLaw], parts: Ints, allowed: Mask, start: Floats, tolerance: float = 1e-4) -> Fit:
        """`allowed` is term × part."""
        side = self.open_side[:, parts] * allowed
        is_free = self._independent(parts, allowed & (side == 0), side != 0)
        box = np.empty((len(start), 2, len(parts)))
        box[:2] = np.array(family.box, float)[:, :, None]
        box[2:] = np.where(is_free[:, None], np.array([-ENDLESS, ENDLESS])[:, None], ENDLESS * side[:, None])
        start = np.where(np.abs(start) < ENDLESS, start, 0)
        optimum = maximise(
            partial(among, partial(self._log_likelihood, family), parts), start, box, tolerance, iterations=60
        )
        return Fit(parts, optimum.point, optimum.jet, box, optimum.is_peak, ~optimum.gave_up, is_free | (side != 0))

    def bounds(self, family: type[SingleLaw], fit: Fit, deviate: Floats) -> Floats:
        """Side × term × part, of the fits that have a peak. An open term has one side only."""
        open_side, errors = self.open_side[:, fit.parts], fit.errors
        signs = np.array([-1, 1])[:, None, None]
        side, term, part = np.nonzero(fit.is_used & fit.is_peak & (open_side != signs))
        each, is_open, signed = np.arange(len(part)), open_side[term, part] != 0, signs.ravel()[side] * deviate[part]
        ridge = np.einsum("cap,pa->cp", errors[:, :, part], errors[2 + term, :, part])
        variance = ridge[2 + term, each]
        ridge /= np.where(is_open, np.inf, variance)
        ridge[2 + term, each] = 1
        start = fit.point[:, part] + ridge * np.clip(signed * np.sqrt(variance), -5, 5)
        start[2 + term[is_open], each[is_open]] = 0
        objective = partial(among, partial(self._log_likelihood, family), fit.parts[part])
        found = np.full((2, *fit.is_used.shape), np.nan)
        found[side, term, part] = coordinate_bounds(
            objective, fit.jet[VALUE, part], start, ridge, fit.box[:, :, part], 2 + term, signed
        )
        return found

    def _independent(self, parts: Ints, allowed: Mask, is_open: Mask) -> Mask:
        """The allowed terms that no earlier ones explain, in the cells that no open term empties."""
        cells = self.cells[parts]
        counts = self.has_rows[parts] & ~np.any((cells != 0) & is_open.T[:, None], axis=2)
        columns = (
            np.concatenate([np.ones_like(cells[:, :, :1]), cells * allowed.T[:, None]], axis=2) * counts[:, :, None]
        )
        gram = columns.transpose(0, 2, 1) @ columns
        sizes, is_new = gram.diagonal(axis1=1, axis2=2).copy(), []
        for term in range(gram.shape[1]):
            is_new.append(gram[:, term, term] > 1e-9 * sizes[:, term])
            gram = (
                gram
                - gram[:, :, term, None]
                * (gram[:, term] / np.where(is_new[-1], gram[:, term, term], np.inf)[:, None])[:, None]
            )
        return np.array(is_new[1:])

    def _log_likelihood(self, family: type[SingleLaw], parts: Ints, point: Floats) -> Floats:
        cells, size = self.cells[parts], self.cells.shape[1]
        stretch = np.exp(np.clip(cells @ point[COEFFICIENTS].T[:, :, None], -ENDLESS, ENDLESS))[:, :, 0]
        lives = self.lives.take((parts[:, None] * size + np.arange(size)).ravel())
        lives = lives.in_units_of((self.unit[parts, None] * stretch).ravel())
        jet = lives.log_likelihood(family, np.repeat(point[:2], size, axis=1))
        jet[VALUE] += lives.constant
        _, du, dv, duu, duv, dvv = by_cell = jet.reshape(6, len(parts), size)
        (a, a_u, a_v), (b, b_u, b_v) = (
            [np.reshape(0.0 if each is None else each, (-1, 1)) for each in (drift.value, drift.du, drift.dv)]
            for drift in family.stretching(*point[LAW])
        )
        slope = a * du + b * dv
        slope_u, slope_v = a * duu + b * duv + a_u * du + b_u * dv, a * duv + b * dvv + a_v * du + b_v * dv
        total, by_term = by_cell.sum(axis=2), (np.stack([slope, slope_u, slope_v], axis=1) @ cells).transpose(1, 2, 0)
        hessian = np.zeros((len(point), len(point), len(parts)))
        hessian[[0, 0, 1], [0, 1, 1]], hessian[:2, 2:] = total[3:], by_term[1:]
        hessian[2:, 2:] = (cells.transpose(0, 2, 1) @ (cells * (a * slope_u + b * slope_v)[:, :, None])).transpose(
            1, 2, 0
        )
        return packed(total[0], np.vstack([total[1:3], by_term[0]]), hessian)
