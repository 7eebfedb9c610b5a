"""The wording of what is found about the time to come."""

import datetime
import math
from collections.abc import Iterator

from fleetlife.data.language import N_, Speaker

from .finding import Finding

_ASSETS_NAMED = 10


class NoUsageRate(Finding):
    code = "no_usage_rate"
    wording = N_(
        "There is no forecast, as nothing says how fast its units age. Set usage_per_day, or add their assets' usage."
    )


class UsageRateAssumed(Finding):
    code = "usage_rate_assumed"

    units: int
    per_day: float
    unit: str

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say_counted(
            "Nothing says how fast {count} unit ages, so it is taken to do the mean of the others, {per_day:about2} "
            "{unit:term} a day.",
            "Nothing says how fast {count} units age, so they are taken to do the mean of the others, "
            "{per_day:about2} {unit:term} a day.",
            self.units,
        )
        yield it.say("Set usage_per_day, or add their assets' usage.")


class UsageBehind(Finding):
    code = "usage_behind"

    #: Each asset with its days of silence, the furthest behind first.
    assets: list[tuple[str, int]]

    def sentences(self, it: Speaker) -> Iterator[str]:
        (asset, days), *others = self.assets
        yield it.say_counted(
            "The usage of {count} asset has stopped: {asset} has none for the last {days} days.",
            "The usage of {count} assets has stopped: {asset} has none for the last {days} days.",
            len(self.assets),
            asset=asset,
            days=days,
        )
        if others:
            yield it.say("Next come {names:and}.", names=[name for name, _ in others[:_ASSETS_NAMED]])
        yield it.say(
            "Due dates assume that the work went on as before, but ages count only what is recorded. "
            "Enter the missing usage, or a row with no usage for an asset that stands still."
        )


class TooManyFailures(Finding):
    code = "forecast_too_large"
    wording = N_(
        "There is no forecast, as a unit would fail too often to count. Check the law and the usage. If repairs are "
        "not full, set max_repairs or a limit, or forecast fewer periods."
    )


class DriftUnknown(Finding):
    code = "drift_unknown"
    wording = N_(
        "With no dated failures, it is unknown how far its failure rate drifts in calendar time. The forecast's band "
        "allows a typical amount, {step:percent} a period."
    )

    step: float


class FailuresSurge(Finding):
    code = "failures_surge"

    failures: int
    expected: float
    since: datetime.datetime

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say_counted(
            "{count} failure since {since:day}, where about {expected:about2} were expected from the earlier records.",
            "{count} failures since {since:day}, where about {expected:about2} were expected from the earlier records.",
            self.failures,
        )
        yield it.say("Look for a new batch, a change of duty, or records entered late.")


class EntriesLate(Finding):
    code = "entries_late"
    wording = N_(
        "Its log has no removal after {last_entry:day}, though they used to come far more often. They may not have "
        "been entered yet, so the forecast does not take that time for a quiet spell. Spares may have been used since. "
        "Check that the log is up to date."
    )

    last_entry: datetime.date


class StockMayRunOut(Finding):
    code = "stock_may_run_out"
    wording = N_(
        "The stock of {stock:whole} will probably last, but may run out from {at_worst:day}. "
        "It takes {spares:whole} to be safe up to {until:day}."
    )

    stock: int
    at_worst: datetime.datetime
    #: On the shelf, beside the units that will come back from the shop.
    spares: float
    until: datetime.datetime
    #: None where units are not replaced.
    order_by: datetime.datetime | None

    @property
    def deadline(self) -> datetime.date:
        return (self.order_by or self.at_worst).date()

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(self.wording)
        if self.order_by:
            yield it.say("Order {more:whole} by {order_by:day}.", more=self.spares - self.stock)


class StockRunsOut(StockMayRunOut):
    code = "stock_runs_out"
    wording = N_(
        "The stock of {stock:whole} is likely to run out about {likely:day}, and may from {at_worst:day}. "
        "It takes {spares:whole} to be safe up to {until:day}."
    )

    likely: datetime.datetime


class UsageOverruled(Finding):
    code = "setting_unused"

    units: int

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say_counted(
            "For {count} unit, the records or the plan of usage count in place of the setting usage_per_day.",
            "For {count} units, the records or the plan of usage count in place of the setting usage_per_day.",
            self.units,
        )
        yield it.say("To forecast at another usage, add a plan of usage, or run `fleetlife whatif` with --usage.")


class UsageOnCalendar(Finding):
    code = "setting_unused"
    wording = N_("usage_per_day is not used, as its units age by the calendar. Remove it, or change the clock.")


class ScrapNeedsTurnaround(Finding):
    code = "setting_unused"
    wording = N_("scrap_share is not used, as no removed unit comes back. Set turnaround_days if some do.")


class OrderNeedsStock(Finding):
    code = "setting_unused"
    wording = N_("No order can be worked out, as nothing says how many spares are on the shelf. Set stock.")


class NothingToOrder(Finding):
    code = "setting_unused"
    wording = N_("Its units are not replaced, so these settings are not used: {settings:and}. Remove them.")

    settings: list[str]


class ExtensionGain(Finding):
    code = "extension_gain"

    proposed_resource: float
    unit: str
    until: datetime.datetime
    expiries_saved: float
    failures_added: float

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "Up to {until:day}, extending to {proposed_resource:exactly} {unit:term} would save about "
            "{expiries_saved:about2} removals at a limit."
        )
        if math.isnan(self.failures_added):
            yield it.say("With no law, nothing says how many failures it would add.")
        elif self.failures_added >= 0:
            yield it.say("It would add about {failures_added:about2} failures.")
        else:
            yield it.say(
                "It would also spare about {spared:about2} failures of new units.", spared=-self.failures_added
            )
