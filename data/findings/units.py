"""The wording of what is found about units in service."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

from fleetlife.data.language import Speaker

from .finding import Finding, linked


class Eldest(NamedTuple):
    serial: str | None
    asset: str | None
    #: On the clock of the limit concerned.
    age: float
    #: That age has usage in it that is not in the records yet.
    is_estimated: bool = False


class AtLimit(Finding):
    units: int
    limit: float
    unit: str
    eldest: Eldest

    @abstractmethod
    def state(self, it: Speaker) -> str: ...

    @property
    def subject(self) -> str:
        return self.eldest.serial or ""

    @property
    def units_concerned(self) -> int:
        return self.units

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield self.state(it)
        facts = self.eldest._replace(serial=linked(self.subject))._asdict()
        if self.eldest.serial and self.eldest.asset:
            yield it.say("The oldest, {serial} on {asset}, is at {age:about4}.", **facts)
        elif self.eldest.serial:
            yield it.say("The oldest, {serial}, is at {age:about4}.", **facts)
        elif self.eldest.asset:
            yield it.say("The oldest, on {asset}, is at {age:about4}.", **facts)
        else:
            yield it.say("The oldest is at {age:about4}.", **facts)
        if self.eldest.is_estimated:
            yield it.say("That includes an estimate of the usage since the last record. Enter the latest usage.")


class PastResource(AtLimit):
    code = "past_resource"

    def state(self, it: Speaker) -> str:
        return it.say_counted(
            "{count} unit in service past the resource of {limit:exactly} {unit:term}.",
            "{count} units in service past the resource of {limit:exactly} {unit:term}.",
            self.units,
        )


class NearResource(AtLimit):
    code = "near_resource"

    def state(self, it: Speaker) -> str:
        return it.say_counted(
            "{count} unit within a tenth of the resource of {limit:exactly} {unit:term}.",
            "{count} units within a tenth of the resource of {limit:exactly} {unit:term}.",
            self.units,
        )


class PastTotalResource(AtLimit):
    code = "past_total_resource"

    def state(self, it: Speaker) -> str:
        return it.say_counted(
            "{count} unit in service past the total resource of {limit:exactly} {unit:term} since new.",
            "{count} units in service past the total resource of {limit:exactly} {unit:term} since new.",
            self.units,
        )


class NearTotalResource(AtLimit):
    code = "near_total_resource"

    def state(self, it: Speaker) -> str:
        return it.say_counted(
            "{count} unit within a tenth of the total resource of {limit:exactly} {unit:term} since new.",
            "{count} units within a tenth of the total resource of {limit:exactly} {unit:term} since new.",
            self.units,
        )


class PastCalendarLimit(AtLimit):
    code = "past_calendar_limit"

    def state(self, it: Speaker) -> str:
        return it.say_counted(
            "{count} unit in service past the calendar limit of {limit:exactly} days.",
            "{count} units in service past the calendar limit of {limit:exactly} days.",
            self.units,
        )


class NearCalendarLimit(AtLimit):
    code = "near_calendar_limit"

    def state(self, it: Speaker) -> str:
        return it.say_counted(
            "{count} unit within a tenth of the calendar limit of {limit:exactly} days.",
            "{count} units within a tenth of the calendar limit of {limit:exactly} days.",
            self.units,
        )


class ResourceRestarted(AtLimit):
    code = "resource_restarted"

    def state(self, it: Speaker) -> str:
        return it.say_counted(
            "{count} unit has served longer than the resource of {limit:exactly} {unit:term} with no overhaul, because "
            "a repair restarted its age. If there is a limit on service since new, set total_resource.",
            "{count} units have served longer than the resource of {limit:exactly} {unit:term} with no overhaul, "
            "because a repair restarted their age. If there is a limit on service since new, set total_resource.",
            self.units,
        )

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield from super().sentences(it)
        yield it.say("That age is since new.")


class CalendarAgeUnknown(AtLimit):
    code = "calendar_age_unknown"

    def state(self, it: Speaker) -> str:
        return it.say_counted(
            "{count} unit has no dated install, so it may be past the calendar limit of {limit:exactly} days.",
            "{count} units have no dated install, so they may be past the calendar limit of {limit:exactly} days.",
            self.units,
        )


class LimitUseUnknown(AtLimit):
    code = "limit_use_unknown"

    def state(self, it: Speaker) -> str:
        return it.say_counted(
            "{count} unit has service that was not recorded in {unit:term}, so it may be nearer to its limit of "
            "{limit:exactly} than is shown. Add its installs and its assets' usage since it was new or overhauled.",
            "{count} units have service that was not recorded in {unit:term}, so they may be nearer to their limit of "
            "{limit:exactly} than is shown. Add their installs and their assets' usage since they were new or "
            "overhauled.",
            self.units,
        )

    def sentences(self, it: Speaker) -> Iterator[str]:
        """The age of the oldest unit is left out, as it is not on the clock of this limit."""
        yield self.state(it)
        if self.eldest.serial:
            yield it.say("The oldest of them is {serial}.", serial=linked(self.eldest.serial))


class PastMaxRepairs(AtLimit):
    code = "past_max_repairs"

    def state(self, it: Speaker) -> str:
        return it.say_counted(
            "{count} unit in service has had more repairs than the {limit:exactly} allowed.",
            "{count} units in service have had more repairs than the {limit:exactly} allowed.",
            self.units,
        )


class PastWearLimit(AtLimit):
    code = "past_wear_limit"

    def state(self, it: Speaker) -> str:
        return it.say_counted(
            "{count} unit at or past the wear limit.", "{count} units at or past the wear limit.", self.units
        )
