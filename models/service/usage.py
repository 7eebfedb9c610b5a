"""How fast a clock of each unit will run. It turns service to come into days, and days into service."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Mask, Values

YEAR = 365.25


class Curves(NamedTuple):
    """The usage to come of the counters that have a plan or seasons, as running totals at knots.

    A counter's knots stand together and in order, from day 0. Its last stretch goes on for ever.
    """

    counter: Ints
    day: Floats
    #: What the plan and the seasons give up to that day, in hours or cycles.
    counted: Floats
    #: The days up to then of which they say nothing. On those a unit ages at its own `per_day`.
    open_days: Floats


NO_CURVES = Curves(np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0))


class Usage(NamedTuple):
    """Each array has an entry for every unit, in the units of the clock."""

    #: As it has lately been, or as the settings say. NaN where that is not known.
    per_day: Floats
    #: How far the clock may have run on since it was last recorded.
    unrecorded: Floats
    #: In the busiest 90 days of the last year. NaN where the records do not tell.
    busiest_per_day: Floats
    #: The counter that drives the clock, or −1; and how far the clock runs in one of its hours or cycles.
    counter: Ints
    per_count: Floats
    curves: Curves

    @classmethod
    def steady(cls, per_day: Floats) -> "Usage":
        units = len(per_day)
        return cls(per_day, np.zeros(units), np.full(units, np.nan), np.full(units, -1), np.ones(units), NO_CURVES)

    @property
    def varies(self) -> Mask:
        """The units that follow a curve."""
        return np.isin(self.counter, self.curves.counter) & ~np.isnan(self.per_day)

    @np.errstate(all="ignore")
    def within(self, days: Values) -> Floats:
        """How far the clock runs in so many days."""
        service = self.per_day * days
        if self.curves.day.size and (rows := np.flatnonzero(self.varies)).size:
            own, own_days = self.take(rows), np.broadcast_to(days, service.shape)[rows]
            service[rows] = own._along_curves(own._day_at, own._service_at, own_days)
        return service

    @np.errstate(all="ignore")
    def days_to(self, service: Floats) -> Floats:
        """The first moment by which the clock has run so far. ∞ if it never does, and negative for a past service."""
        days = service / self.mean_per_day()
        if self.curves.day.size and (rows := np.flatnonzero(self.varies & (service > 0))).size:
            own = self.take(rows)
            days[rows] = own._along_curves(own._service_at, own._day_at, service[rows])
        return days

    def days_left(self, service: Floats) -> Floats:
        """As `days_to`, but what is overdue is due today."""
        return np.where(service <= 0, 0, self.days_to(service))

    def earliest_days(self, service: Floats) -> Floats:
        """`days_left` if the asset is at its busiest from now on, unless a plan makes it busier still."""
        return np.minimum(self.days_left(service), self._at_its_busiest().days_left(service))

    def mean_per_day(self, days: float = YEAR) -> Floats:
        """Over so many days to come."""
        return np.where(self.varies, self.within(days) / days, self.per_day) if self.curves.day.size else self.per_day

    def times(self, ratio: Floats) -> "Usage":
        """The same usage on a clock that runs so many times as fast."""
        return self._replace(
            per_day=ratio * self.per_day,
            unrecorded=np.nan_to_num(ratio * self.unrecorded),
            busiest_per_day=ratio * self.busiest_per_day,
            per_count=ratio * self.per_count,
        )

    def unless(self, chosen: Mask, other: "Usage") -> "Usage":
        """`other` has the same curves, or none."""
        columns = (np.where(chosen, theirs, own) for own, theirs in zip(self[:-1], other[:-1], strict=True))
        return Usage._make([*columns, self.curves])

    def take(self, rows: Ints | Mask) -> "Usage":
        return Usage._make([*(column[rows] for column in self[:-1]), self.curves])

    def _at_its_busiest(self) -> "Usage":
        return self._replace(per_day=np.fmax(self.per_day, self.busiest_per_day), curves=NO_CURVES)

    def _day_at(self, knot: Ints) -> Floats:
        return self.curves.day[knot]

    def _service_at(self, knot: Ints) -> Floats:
        return self.per_count * self.curves.counted[knot] + self.per_day * self.curves.open_days[knot]

    def _along_curves(self, known: Callable[[Ints], Floats], wanted: Callable[[Ints], Floats], at: Floats) -> Floats:
        """Linear interpolation on each unit's own curve, in the first stretch at whose end `known` has reached `at`."""
        before = np.searchsorted(self.curves.counter, self.counter)
        after = np.searchsorted(self.curves.counter, self.counter, side="right") - 1
        while (is_open := after - before > 1).any():
            middle = (before + after) // 2
            has_reached = known(middle) >= at
            before = np.where(is_open & ~has_reached, middle, before)
            after = np.where(is_open & has_reached, middle, after)
        share = (at - known(before)) / (known(after) - known(before))
        return wanted(before) + share * (wanted(after) - wanted(before))
