"""The wording of what a log of downtime shows of the settings."""

from collections.abc import Iterator
from typing import NamedTuple

from fleetlife.data.language import Speaker

from .finding import Finding
from .setting_names import named


class MeasuredTime(NamedTuple):
    setting: str
    measured: float
    jobs: int
    open_jobs: int


class TimesMeasured(Finding):
    code = "time_measured"

    unit: str
    times: list[MeasuredTime]

    def sentences(self, it: Speaker) -> Iterator[str]:
        for time in self.times:
            yield it.say_counted(
                "{name}: it is not set, so it is taken from {count} job in the downtime: {measured:about} {unit:term}.",
                "{name}: it is not set, so it is the mean of {count} jobs in the downtime: "
                "{measured:about} {unit:term}.",
                time.jobs,
                name=named(time.setting),
                **time._asdict(),
            )
            if time.open_jobs:
                yield it.say("It leaves out the jobs that are still open ({count:whole}).", count=time.open_jobs)
        yield it.say("If those jobs are not typical, give the time in the settings.")


class TimeDiffers(Finding):
    code = "time_differs"

    unit: str
    setting: str
    measured: float
    jobs: int
    stated: float

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "{name}: it is set to {stated:exactly} {unit:term}, but the mean in the downtime is {measured:about} "
            "(jobs: {jobs:whole}).",
            name=named(self.setting),
        )
        yield it.say("The advice uses the setting. Correct it, or leave it empty to use the measured time.")
