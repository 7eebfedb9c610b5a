"""What a counter's past says of its usage to come: its seasons, its level, its busiest time, and the doubt.

The past is cut into twelfths of a year, counted back from today, which are called months here. So the k-th month to
come has the same place in the year as the k-th month of the past.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.service.usage import YEAR

MONTH = YEAR / 12
PAST_MONTHS = 36
_BUSY_DAYS = 90
_FORTNIGHT = 14
#: An asset has stood still if its latest months had less than this share of its usual usage.
_FAR_BELOW = 0.7
#: Seasons must beat a mere change of level by so much in BIC.
_MARGIN = 10
#: They must also span this share of the mean.
_LEAST_RANGE = 0.1
#: Scatter below this share of the mean is rounding.
_FINEST = 0.005


class RunningTotals(NamedTuple):
    """Each array has an entry for every record, in order of counter and day. Counters are numbered from 0."""

    counter: Ints
    #: From today, so at most 0.
    day: Floats
    total: Floats

    def at(self, days: Floats) -> Floats:
        """From counter × time, by linear interpolation. All counters stand on one axis, far apart."""
        apart = 2 * (np.ptp(self.day) + np.ptp(days) + 1)
        return np.interp(apart * np.arange(len(days))[:, None] + days, apart * self.counter + self.day, self.total)

    def spans(self) -> tuple[Floats, Floats]:
        """Two columns: each counter's first day, and its last."""
        starts = np.flatnonzero(np.diff(self.counter, prepend=-1))
        return self.day[starts, None], self.day[np.r_[starts[1:], 0] - 1, None]


class Profiles(NamedTuple):
    """Each array has an entry for every counter."""

    #: Counter × the twelve months to come: its usage in a day. NaN where its last 90 days will serve.
    seasonal_per_day: Floats
    busiest_per_day: Floats
    #: The relative error of a forecast of the usage of this counter alone, and of all counters together.
    own_doubt: Floats
    shared_doubt: Floats


@np.errstate(all="ignore")
def profiles_of(totals: RunningTotals) -> Profiles:
    """A counter follows its own seasons if it shows them, or else the fleet's if those suit it better than none."""
    rates = _monthly_rates(totals)
    relative = rates / _mean(rates)
    has_a_year = np.isfinite(relative).sum(axis=1) >= 12
    of_fleet = _mean(relative[has_a_year].T).T
    fleet_seasons = _seasons_in(of_fleet)
    own_seasons = _seasons_in(relative)

    by_fleet = np.where(np.isnan(relative), np.nan, np.tile(fleet_seasons, PAST_MONTHS // 12))
    misfit = _mean((relative - by_fleet / _mean(by_fleet)) ** 2)
    follows_fleet = misfit < _mean((relative - 1) ** 2)
    seasons = np.where(np.isnan(own_seasons) & follows_fleet, fleet_seasons, own_seasons)
    all_together = _mean(relative.T).T
    return Profiles(
        seasonal_per_day=_coming_rates(totals, rates, seasons),
        busiest_per_day=_busiest(totals),
        own_doubt=_doubt(relative, seasons),
        shared_doubt=_doubt(all_together, fleet_seasons).repeat(len(rates)),
    )


def _monthly_rates(totals: RunningTotals) -> Floats:
    """Counter × month: usage in a day. NaN unless the records cover half of that month."""
    edges = np.clip(MONTH * np.arange(-PAST_MONTHS, 1), *totals.spans())
    days = np.diff(edges)
    return np.where(days >= MONTH / 2, np.diff(totals.at(edges)) / days, np.nan)


def _busiest(totals: RunningTotals) -> Floats:
    """The year ends with a counter's last record. Records that span less than 90 days count as a whole."""
    first, last = totals.spans()
    days = np.maximum(last + np.arange(-365, 1), first)
    so_far = totals.at(days)
    most = (so_far[:, _BUSY_DAYS:] - so_far[:, :-_BUSY_DAYS]).max(axis=1)
    return np.asarray(most / np.minimum(last - first, _BUSY_DAYS)[:, 0])


def _mean(values: Floats) -> Floats:
    """A column with each row's mean, leaving out NaN."""
    return np.asarray(np.nansum(values, axis=1, keepdims=True) / np.isfinite(values).sum(axis=1, keepdims=True))


def _seasons_in(relative: Floats) -> Floats:
    """Row × month of the year: usage as a multiple of the year's mean. NaN for a row that shows no seasons.

    Harmonic regression is held against a change of level, by the Bayesian information criterion.
    """
    seasons = np.full((len(relative), 12), np.nan)
    patterns, pattern_of_row = np.unique(np.isfinite(relative), axis=0, return_inverse=True)
    for number in np.flatnonzero(patterns.sum(axis=1) >= 12):
        rows = np.flatnonzero(pattern_of_row.ravel() == number)
        months = np.flatnonzero(patterns[number])
        values = relative[np.ix_(rows, months)].T
        changes = list(_changes_of_level(months))
        best = np.min([_fitted(np.column_stack(terms), values)[1] for terms in changes], axis=0) - _MARGIN
        # It takes two years to tell sharp seasons from chance, or to see a change of level beside them.
        has_two_years = len(months) >= 24
        for harmonics in (1, 2, 4, 6) if has_two_years else (1, 2):
            waves = _waves(harmonics)
            for terms in changes if has_two_years else changes[:1]:
                weights, score = _fitted(np.column_stack([waves[months % 12], *terms]), values)
                of_waves, of_level = np.split(weights, [waves.shape[1]])
                mean_level = np.mean(terms, axis=1) @ of_level
                is_better = (score < best) & (mean_level > 0)
                seasons[rows[is_better]] = 1 + (waves @ of_waves / mean_level).T[is_better]
                best = np.where(is_better, score, best)
    seasons = np.maximum(seasons, 0)
    return np.where(np.ptp(seasons, axis=1, keepdims=True) > _LEAST_RANGE, seasons / _mean(seasons), np.nan)


def _changes_of_level(months: Ints) -> Iterator[list[Floats]]:
    """The terms of a regression: for no change, for a steady trend, and for one step in each month."""
    constant = np.ones(len(months))
    yield [constant]
    yield [constant, months.astype(float)]
    for month in months[1:]:
        yield [constant, (months >= month).astype(float)]


def _waves(harmonics: int) -> Floats:
    """Month of the year × term. The sixth harmonic has no sine, as that is 0 in every month."""
    angles = 2 * np.pi / 12 * np.outer(np.arange(12), np.arange(1, harmonics + 1))
    return np.column_stack([np.cos(angles), np.sin(angles[:, :5])])


def _fitted(terms: Floats, values: Floats) -> tuple[Floats, Floats]:
    """By least squares, for each column of values: the weights of the terms, and BIC = n ln(RSS/n) + k ln n."""
    months, count = terms.shape
    weights = np.linalg.pinv(terms) @ values
    variance = ((values - terms @ weights) ** 2).mean(axis=0)
    return weights, months * np.log(variance + _FINEST**2) + count * np.log(months)


def _usual(rates: Floats, seasons: Floats) -> Floats:
    """The season of each month that has a rate: 1 with no seasons, and 0 for a month with no rate."""
    return np.tile(np.nan_to_num(seasons, nan=1), PAST_MONTHS // 12) * np.isfinite(rates)


def _level(rates: Floats, seasons: Floats) -> Floats:
    """The year's mean usage in a day, from as many of the latest months as usually hold a quarter of a year's."""
    usual = _usual(rates, seasons)
    later = usual.sum(axis=1, keepdims=True) - usual.cumsum(axis=1)
    is_recent = later < 3
    return np.asarray(np.nansum(rates * is_recent, axis=1) / (usual * is_recent).sum(axis=1))


def _coming_rates(totals: RunningTotals, rates: Floats, seasons: Floats) -> Floats:
    """A standstill that has ended, as for a heavy check, says nothing of the time to come.

    So where the level is far below those of both the last fortnight and the last year, the lower of those counts.
    """
    level = _level(rates, seasons)
    in_season = np.nan_to_num(seasons, nan=1)
    first, last = totals.spans()
    fortnight = np.diff(totals.at(np.maximum(last + np.array([-_FORTNIGHT, 0]), first)))[:, 0] / _FORTNIGHT
    of_year = np.nansum(rates[:, -12:], axis=1) / _usual(rates, seasons)[:, -12:].sum(axis=1)
    resumed = np.minimum(fortnight / in_season[:, -1].clip(0.5), of_year)
    has_resumed = level < _FAR_BELOW * resumed
    return np.where(has_resumed[:, None], in_season * resumed[:, None], seasons * level[:, None])


def _doubt(relative: Floats, seasons: Floats) -> Floats:
    """The root mean square error with which three months foretold the year after them, or what is known of that year.

    With records too short for that, the scatter of the months stands in.
    """
    from_zero = ((0, 0), (1, 0))
    used = np.pad(np.nan_to_num(relative), from_zero).cumsum(axis=1)
    usual = np.pad(_usual(relative, seasons), from_zero).cumsum(axis=1)

    def level(start: Ints, end: Ints) -> Floats:
        weight = usual[:, end] - usual[:, start]
        return np.where(weight > 2, (used[:, end] - used[:, start]) / weight, np.nan)

    cuts = np.arange(3, PAST_MONTHS - 2)
    squared_error = _mean((level(cuts, np.minimum(cuts + 12, PAST_MONTHS)) - level(cuts - 3, cuts)) ** 2)
    variance = np.where(np.isnan(squared_error), _mean((relative - 1) ** 2), squared_error)[:, 0]
    return np.asarray(np.sqrt(np.nan_to_num(variance)).clip(max=1))
