"""What is true of a fleet. Ages are in the part's unit, and days count from 0, when the records begin."""

from typing import Literal, NamedTuple


class Checks(NamedTuple):
    """Failures stay hidden until a check finds them. All units on an asset are checked on the same day."""

    interval_days: int
    #: The chance that one check finds a failure. A unit whose failure is missed is logged as working.
    detection: float = 1.0
    #: The regular checks stop after this day, though the units stay in service.
    last_day: int | None = None

    def are_due(self, day: int) -> bool:
        return day % self.interval_days == 0 and (self.last_day is None or day <= self.last_day)


class Wear(NamedTuple):
    """Each unit wears from 0 at its own steady rate. One measured at the limit is scrapped, and logged as a removal."""

    limit: float
    #: The age at which a unit reaches the limit is lognormal, with this median and this sigma.
    median_life: float
    sigma: float
    interval_days: int


class Maker(NamedTuple):
    name: str
    #: It multiplies the Weibull scale.
    life_ratio: float


class Part(NamedTuple):
    """A part type whose new units survive to age t with probability exp(-(t / scale)^shape)."""

    name: str
    shape: float
    scale: float
    designated_resource: float
    #: On the operating clock a unit ages by its asset's hours. On the calendar clock it ages by days.
    clock: Literal["operating", "calendar"] = "operating"
    #: With None, a failed unit is scrapped.
    repair: Literal["full", "minimal", "kijima_1", "kijima_2"] | None = "full"
    repair_q: float | None = None
    #: With None, failures are evident, and are logged on their day.
    checks: Checks | None = None
    wear: Wear | None = None
    #: Each unit is from one of these, with equal chances.
    makers: tuple[Maker, ...] = ()
    total_resource: float | None = None
    calendar_limit_days: int | None = None
    #: These three start again when the designated resource does. The first two need steady assets.
    hour_limit: float | None = None
    cycle_limit: float | None = None
    calendar_resource_days: int | None = None
    #: This share of the units are leaders. They may serve up to `leader_age`, whatever the limits say.
    leader_share: float = 0.0
    leader_age: float = 0.0

    @property
    def unit(self) -> str:
        return "hours" if self.clock == "operating" else "days"


class Asset(NamedTuple):
    name: str
    positions: int
    #: A day's usage is uniform from 0 to twice this. A depot has none, and holds parts on the calendar clock.
    hours_per_day: float = 0.0
    #: It has no effect on life.
    base: str | None = None
    #: It has exactly `hours_per_day` and `cycles_per_day` on every day, so that its future is known.
    is_steady: bool = False
    cycles_per_day: int = 0
    #: Its usage swings by this share over the year, as a cosine that peaks on `busiest_day`.
    seasonality: float = 0.0
    busiest_day: int = 0


class Operator(NamedTuple):
    part: Part
    assets: tuple[Asset, ...]
    #: This share of the units fitted on day 0 are used ones, with ages uniform up to the resource.
    used_share: float = 0.0
    #: The daily chance that a unit is taken off with no known fault, and goes to the shelf.
    removal_chance: float = 0.0
    #: The least time in the shop or on the shelf before a unit is fitted again. It does not age there.
    turnaround_days: int = 30
    #: This share of the units that are bought later are used ones too.
    used_spares_share: float = 0.0
