"""The wording of what is found about limits in the catalogue and the settings."""

from collections.abc import Iterator

from fleetlife.data.language import N_, Speaker
from fleetlife.data.language.numbers import exactly
from fleetlife.data.language.sentences import term
from fleetlife.data.settings.limits import LIMITS

from .finding import Finding
from .setting_names import named


def _written(setting: str, value: float | None, unit: str | None = None) -> str:
    if setting == "hidden_failures":
        return "true" if value else "false"
    return " ".join([exactly(value or 0), *([term(unit)] if unit else [])])


class LimitRaised(Finding):
    code = "limit_raised"

    setting: str
    before: float | None
    #: None if the limit has been removed.
    now: float | None
    unit_before: str | None
    unit: str | None

    def sentences(self, it: Speaker) -> Iterator[str]:
        before = _written(self.setting, self.before, self.unit_before)
        if self.setting == "hidden_failures":
            yield it.say(
                "Units counted only up to their last check, but neither the settings nor the records still say that "
                "failures stay hidden (hidden_failures)."
            )
        elif self.setting == "repair":
            yield it.say("A repair now makes a unit new and restarts its resource, which it did not before.")
        elif self.setting == "evidence":
            yield it.say("Only leaders could earn an extension, but now a fitted law can too.")
        elif self.now is None:
            yield it.say("{name}: it was {before}, and no longer applies.", name=named(self.setting), before=before)
        else:
            now = _written(self.setting, self.now, self.unit)
            yield it.say("{name}: it was {before}, and is now {now}.", name=named(self.setting), before=before, now=now)
        if self.setting in LIMITS:
            yield it.say("Units that are overdue by the old value may no longer show as overdue.")
        yield it.say(
            "If the change is a slip, undo it. If it is right, run `fleetlife accept`. Until then, no extension can be "
            "approved without --force."
        )


class CatalogueConflict(Finding):
    code = "catalogue_conflict"

    setting: str
    strict_place: str
    lax_place: str
    strict: float | None
    lax: float

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "{name}: it is {strict} by {strict_place}, and {lax} by {lax_place}. The stricter value, {strict}, holds. "
            "Remove the wrong row, or `fleetlife forget` an outdated catalogue.",
            name=named(self.setting),
            strict=_written(self.setting, self.strict),
            lax=_written(self.setting, self.lax),
        )


class UnitsConflict(Finding):
    code = "catalogue_conflict"
    wording = N_(
        "{ruling_place} counts this part type in {unit}, and {other_place} in {other_unit}. A part type has one clock, "
        "so the second row is rejected and its limits are not watched. Keep the row whose limit comes first."
    )

    ruling_place: str
    other_place: str
    unit: str
    other_unit: str
