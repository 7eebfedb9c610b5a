"""The regressions of a batch: each law with all factors, and which factors can be done without."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.solver.maxima import Sample
from fleetlife.fitting.solver.newton import VALUE
from fleetlife.models.factor_kinds import NOT_RECORDED
from fleetlife.models.laws import LAWS, SingleLaw, Weibull
from fleetlife.models.numerics.arrays import Floats, Ints, Mask

from .design import Design, Values, design_of
from .regression import LAW, Fit, Regression

#: The cells of one regression, with all its empty ones.
_CELLS = 40_000
#: A factor with a p-value above this is left out before the others are tested again.
_DISPENSABLE = 0.05
#: A likelihood ratio is discounted by two failures for each term of the factors, and by at least this many.
_LEAST_DISCOUNT = 3


class Verdict(NamedTuple):
    #: Of each part: a position among the laws, or −1 where none has a peak.
    law: Ints
    #: Factor × part: when it was left out, or else in the end.
    p_value: Floats
    moves_with_others: Mask


class Designs:
    """Those groups of some lives in which a factor varies."""

    def __init__(self, lives: Lifetimes, values: list[Values], min_failures: Floats) -> None:
        sample, self.min_failures = Sample(lives, len(min_failures)), min_failures
        with np.errstate(all="ignore"):
            self.pilot, self.unit, self.failures = sample.pilot, sample.lives.unit, sample.failures
            ends = np.array([np.fmax(lives.age, lives.age_upper), lives.entry_age]) / self.unit[lives.group]
            shape, _ = self.pilot
            expected = lives.units * np.nan_to_num(np.subtract(*ends ** shape[lives.group]))
        order = np.argsort(lives.group, kind="stable")
        self.lives, self.rows = (
            lives,
            np.split(order, np.searchsorted(lives.group[order], np.arange(1, len(min_failures)))),
        )
        designs = (
            design_of([each._replace(of_row=each.of_row[rows]) for each in values], lives.take(rows), expected[rows])
            for rows in self.rows
        )
        self.of_group = {group: design for group, design in enumerate(designs) if design.factors}

    @cached_property
    def studies(self) -> list["Study"]:
        """Of the groups with failures enough. Those of like size go together, so that few cells are empty."""
        by_size: dict[int, list[int]] = {}
        for group, design in self.of_group.items():
            if design.terms and self.failures[group] >= self.min_failures[group] + sum(
                not each.open_side for each in design.terms
            ):
                by_size.setdefault(max(len(design.cells), 8).bit_length(), []).append(group)
        return [
            self._study(groups)
            for bits, alike in by_size.items()
            for groups in np.array_split(alike, min(len(alike), (len(alike) << bits) // _CELLS + 1))
        ]

    def _study(self, groups: Ints) -> "Study":
        designs = [self.of_group[group] for group in groups]
        regression = Regression.of(designs, [self.lives.take(self.rows[group]) for group in groups], self.unit[groups])
        return Study(groups, designs, regression, self.pilot[:, groups], self.failures[groups])


@dataclass
class Study:
    """One regression. Its parts are these `groups`."""

    groups: Ints
    designs: list[Design]
    regression: Regression
    pilot: Floats
    failures: Floats
    _full: dict[type[SingleLaw], Fit] = field(default_factory=dict)
    _tests: dict[type[SingleLaw], tuple[Floats, Floats]] = field(default_factory=dict)

    def full(self, family: type[SingleLaw]) -> Fit:
        """With every factor. The Weibull's fit starts the others."""
        if family not in self._full:
            has_term = self.regression.factor >= 0
            start = np.vstack([np.log(self.pilot), np.zeros(has_term.shape)])
            if family is not Weibull:
                start = np.where(self.full(Weibull).is_peak, self.full(Weibull).point, start)
                shape, hazard = np.exp(start[LAW])
                start[LAW] = family.coordinates_like(shape, np.clip(hazard, 1e-30, 20))
            self._full[family] = self.regression.fit(family, np.arange(len(self.groups)), has_term, start)
        return self._full[family]

    def with_only(self, family: type[SingleLaw], parts: Ints, kept: Mask) -> Fit:
        """`kept` is factor × part."""
        return self.regression.fit(family, parts, self._terms_of(parts, kept), self.full(family).point[:, parts])

    def fits_in_use(self, wanted: pd.DataFrame) -> Iterator[tuple[type[SingleLaw], Fit, Mask]]:
        """The peaks with only these factors, each law with its factor × part. `wanted` has `group`, `law`, `factor`."""
        for law, rows in wanted[wanted["group"].isin(self.groups)].groupby("law"):
            pairs, kept = set(zip(rows["group"], rows["factor"], strict=True)), np.zeros_like(self.has_factor)
            parts = np.flatnonzero(np.isin(self.groups, rows["group"]))
            for part in parts:
                factors = self.designs[part].factors
                kept[: len(factors), part] = [(self.groups[part], each.name) in pairs for each in factors]
            fit = self.with_only(LAWS[law], parts, kept[:, parts])
            yield LAWS[law], fit.take(fit.is_peak), kept

    def p_values(self, family: type[SingleLaw]) -> Floats:
        """Factor × part: the likelihood ratio against the same law with all the other factors."""
        statistic, freedom = self._full_tests(family)
        return np.where(freedom > 0, special.chdtrc(freedom, statistic), np.nan)

    def eliminate(self, families: Sequence[type[SingleLaw]]) -> Verdict:
        """Factors that move together look idle beside each other, so the weakest goes and the rest are retested.

        One that is not idle, but leaves the likelihood with no peak, is left out with no p-value.
        """
        kept = self.has_factor.copy()
        first, law = self._judged(families, list(map(self.full, families)), list(map(self._full_tests, families)))
        p_value = first.copy()
        while True:
            has_idle = np.any(kept & (p_value > _DISPENSABLE), axis=0)
            if not (again := np.flatnonzero((kept.sum(axis=0) > 1) & (has_idle | (law < 0)))).size:
                return Verdict(law, p_value, np.isnan(p_value) | ((first > _DISPENSABLE) & (p_value < first / 10)))
            weakest = len(kept) - 1 - np.where(kept, p_value, -1)[::-1, again].argmax(axis=0)
            kept[weakest, again] = False
            p_value[weakest, again] = np.where(has_idle[again], p_value[weakest, again], np.nan)
            fits = [self.with_only(family, again, kept[:, again]) for family in families]
            tests = [self._ratios(family, fit, kept[:, again]) for family, fit in zip(families, fits, strict=True)]
            retested, law[again] = self._judged(families, fits, tests)
            p_value[:, again] = np.where(kept[:, again], retested, p_value[:, again])

    @cached_property
    def estimable(self) -> Mask:
        """Term × part."""
        return self.full(Weibull).is_free

    @cached_property
    def has_factor(self) -> Mask:
        factors = np.arange(max(len(design.factors) for design in self.designs))
        return np.asarray((self.regression.factor == factors[:, None, None]).any(axis=1))

    @cached_property
    def _is_tested(self) -> Mask:
        """Term × part. That a value is missing is no effect of the factor, unless only one level is ever recorded."""
        is_tested = np.zeros(self.regression.factor.shape, bool)
        for part, design in enumerate(self.designs):
            is_tested[: len(design.terms), part] = [
                term.level != NOT_RECORDED or design.factors[term.factor].levels == 1 for term in design.terms
            ]
        return is_tested

    def _terms_of(self, parts: Ints, kept: Mask) -> Mask:
        factor = self.regression.factor[:, parts]
        return (factor >= 0) & np.take_along_axis(kept, np.maximum(factor, 0), axis=0)

    def _full_tests(self, family: type[SingleLaw]) -> tuple[Floats, Floats]:
        if family not in self._tests:
            self._tests[family] = self._ratios(family, self.full(family), self.has_factor)
        return self._tests[family]

    def _ratios(self, family: type[SingleLaw], fit: Fit, kept: Mask) -> tuple[Floats, Floats]:
        """Factor × part: twice what the log-likelihood loses without it, and the degrees of freedom."""
        factor, at = np.nonzero(kept & fit.is_top)
        parts = fit.parts[at]
        is_dropped = (self.regression.factor[:, parts] == factor) & self._is_tested[:, parts]
        without = self.regression.fit(
            family, parts, self._terms_of(parts, kept[:, at]) & ~is_dropped, fit.point[:, at], tolerance=0.02
        )
        statistic, freedom = np.zeros((2, *kept.shape))
        statistic[factor, at] = 2 * np.maximum(fit.jet[VALUE, at] - without.jet[VALUE], 0)
        freedom[factor, at] = fit.is_used[:, at].sum(axis=0) - without.is_used.sum(axis=0)
        return statistic, freedom

    @np.errstate(all="ignore")
    def _judged(
        self, families: Sequence[type[SingleLaw]], fits: list[Fit], tests: list[tuple[Floats, Floats]]
    ) -> tuple[Floats, Ints]:
        """Factor × part, the p-value; and for each part the position of the peak with the lowest AIC, or −1.

        Each law's ratio counts by its Akaike weight. χ² is too eager where failures are few, and the more so as
        the weights come from the same records, so the ratio is discounted in the manner of Bartlett's correction.
        """
        sizes = np.array([[len(family.parameter_names())] for family in families])
        scores = np.array([np.where(fit.is_top, fit.jet[VALUE], -np.inf) for fit in fits]) - sizes
        statistics, freedoms = np.transpose(tests, (1, 0, 2, 3))
        statistic, freedom = (special.softmax(scores, axis=0)[:, None] * statistics).sum(axis=0), freedoms.max(axis=0)
        failures, peaks = self.failures[fits[0].parts], np.where([fit.is_peak for fit in fits], scores, -np.inf)
        share = np.clip(1 - np.maximum(2 * fits[0].is_used.sum(axis=0), _LEAST_DISCOUNT) / failures, 0.3, 1)
        p_value = np.nan_to_num(np.where(freedom > 0, special.chdtrc(freedom, statistic * share), 1), nan=1)
        return p_value, np.where(np.isfinite(peaks.max(axis=0)), peaks.argmax(axis=0), -1)
