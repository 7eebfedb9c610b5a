"""The wording of what is found about stores: lots, the shelf and checks."""

from collections.abc import Iterator

from fleetlife.data.language import Speaker

from .finding import Finding, linked


class ShelfTimeNotCounted(Finding):
    code = "shelf_time_not_counted"

    units: int
    most_days: float

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say_counted(
            "{count} unit in service has been on the shelf, for {most_days:whole} days, which its age leaves out.",
            "{count} units in service have been on the shelf, for up to {most_days:whole} days, "
            "which their ages leave out.",
            self.units,
        )
        yield it.say("If the part ages there too, set ages_on_shelf = true. If not, set it to false.")


class FewLots(Finding):
    code = "few_lots"

    #: 0 if no leader names its lot.
    leader_lots: int
    lots_in_service: int

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.leader_lots:
            yield it.say_counted(
                "The leaders come from {count} lot, and the units in service from {lots_in_service:whole}.",
                "The leaders come from {count} lots, and the units in service from {lots_in_service:whole}.",
                self.leader_lots,
            )
        else:
            yield it.say("No leader names its lot, and the units in service come from {lots_in_service:whole} lots.")
        yield it.say(
            "One lot may age faster than another. Test more lots before you sign, "
            'or set lot = "population" under [factors], so that each lot needs its own evidence.'
        )


class ChecksOverdue(Finding):
    code = "checks_overdue"

    units: int
    #: The interval by which they are due: "current", "advised" or "usual".
    basis: str
    #: Of the unit that is most overdue.
    serial: str | None
    asset: str | None
    days: float

    @property
    def units_concerned(self) -> int:
        return self.units

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say_counted(
            "{count} unit is overdue for a check.", "{count} units are overdue for a check.", self.units
        )
        worst = linked(self.serial) if self.serial else self.asset
        if self.days >= 1 and worst:
            yield it.say("The longest delay is {days:whole} days, for {worst}.", worst=worst)
        elif self.days >= 1:
            yield it.say("The longest delay is {days:whole} days.")
        yield it.say("Check them, or enter the checks that were made.")
        if self.basis == "advised":
            yield it.say("This is by the advised interval. If you keep another, set current_interval.")
        elif self.basis == "usual":
            yield it.say("This is by the interval that the records show. If you keep another, set current_interval.")
