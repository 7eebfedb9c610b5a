"""A few plain sentences for each part type: what to do, and how sure that is."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from fleetlife.data.findings.laws import failures_among
from fleetlife.data.findings.setting_names import SETTING_NAMES
from fleetlife.data.language import Speaker
from fleetlife.data.warehouse.store import records_in

#: With fewer failures than this, an estimate gets two digits and a word of caution.
_FEW_FAILURES = 20


class _Part(NamedTuple):
    """Its row of the overview. A number that it lacks is NaN."""

    part_type: str
    unit: str
    units: int
    failures: int
    oldest_age: float
    law: str
    law_source: str
    wear_shape: float
    repair: str
    q: float
    designated_resource: float
    age_limit: float
    age_limit_by: str
    weighed_resource: float
    proposed_resource: float
    approved_resource: float
    extension: float
    gamma_life_lower: float
    ageing_advised_interval: float
    renewing_advised_interval: float
    ageing_advised_kti: float
    ageing_current_expected_kti: float
    ageing_current_logged_kti: float
    achieved_kti: float
    current_interval: float
    hidden_failures: bool | None
    #: How many of its units work, as `working_units` says it.
    working: str | float
    replacement_advised_age: float
    replacement_saving: float
    replacement_saving_lower: float


def advice(parts: pd.DataFrame, findings: pd.DataFrame) -> list[list[str]]:
    raised = set(zip(findings["part_type"], findings["code"], strict=True))
    speakers = ((part, Speaker(part._asdict())) for part in records_in(parts, _Part))
    return [
        [
            *([part.working] if isinstance(part.working, str) else []),
            *_resource(part, it, raised),
            *_checks(part, it),
            *_kti(part, it),
            *_replacement(part, it),
            _how_sure(part, it, raised),
        ]
        for part, it in speakers
    ]


class _Store(NamedTuple):
    """A row of `working_units`."""

    part_type: str
    units: int
    working: float
    working_lower: float
    horizon: pd.Timestamp
    working_at_horizon: float
    working_at_horizon_lower: float


def working_units(table: pd.DataFrame) -> dict[str, str]:
    """The storekeeper's answer for each part type, in one sentence."""

    def about_so_many(it: Speaker, expected: float, lower: float) -> str:
        if math.isnan(lower):
            return it.say("about {expected:whole} (a guess)", expected=expected)
        return it.say("about {expected:whole} (at least {lower:whole})", expected=expected, lower=lower)

    def sentence(store: _Store) -> str:
        it = Speaker(store._asdict())
        today = about_so_many(it, store.working, store.working_lower)
        if math.isnan(store.working_at_horizon):
            return it.say("Of the {units:whole} in service, {today} work today.", today=today)
        return it.say(
            "Of the {units:whole} in service, {today} work today, and {later} will on {horizon:day} "
            "if none is replaced.",
            today=today,
            later=about_so_many(it, store.working_at_horizon, store.working_at_horizon_lower),
        )

    return {store.part_type: sentence(store) for store in records_in(table, _Store)}


def _resource(part: _Part, it: Speaker, raised: set[tuple[str, str]]) -> Iterator[str]:
    is_unsupported = (part.part_type, "extension_unsupported") in raised
    if is_unsupported:
        yield it.say("The records do not support an extension that was approved. Review it.")
    if not math.isnan(part.approved_resource):
        yield it.say("The resource is {approved_resource:exactly} {unit:term}, as approved since this run.")
    elif part.designated_resource < part.weighed_resource:
        yield it.say(
            "The resource is back at {designated_resource:exactly} {unit:term}. "
            "The evidence below was weighed at {weighed_resource:exactly}, so run again."
        )
    elif part.extension > 0:
        yield it.say(
            "The resource may be extended from {weighed_resource:exactly} to {proposed_resource:exactly} {unit:term}, "
            "once a person approves it."
        )
    elif part.extension == 0 and not is_unsupported:
        yield it.say("Keep the resource at {weighed_resource:exactly} {unit:term}: the records support no extension.")


def _checks(part: _Part, it: Speaker) -> Iterator[str]:
    if pd.notna(part.age_limit_by) and part.age_limit_by != "designated_resource":
        yield it.say(
            "A new unit reaches its first limit at {age_limit:at_least} {unit:term}: {name}.",
            name=it.say(SETTING_NAMES[part.age_limit_by]).lower(),
        )
    if part.hidden_failures is False and not math.isnan(part.ageing_advised_kti):
        yield it.say("Its failures show at once, so no check pays that is only a look.")
    elif part.ageing_advised_interval >= part.age_limit:
        yield it.say("If a check is only a look, none pays before the resource ends.")
    elif not math.isnan(part.ageing_advised_interval):
        yield it.say("If a check is only a look, check every {ageing_advised_interval:at_least} {unit:term}.")
    if part.renewing_advised_interval >= part.age_limit:
        yield it.say("If a check renews the unit, as an overhaul does, check when the resource ends.")
    elif not math.isnan(part.renewing_advised_interval):
        yield it.say(
            "If a check renews the unit, as an overhaul does, check every "
            "{renewing_advised_interval:at_least} {unit:term}."
        )


def _kti(part: _Part, it: Speaker) -> Iterator[str]:
    """For a check that is only a look."""
    if not math.isnan(part.ageing_current_expected_kti + part.ageing_advised_kti):
        yield it.say(
            "With checks that are only a look, Kти is {ageing_current_expected_kti:near_one} at the current interval "
            "of {current_interval:exactly} {unit:term}, and {ageing_advised_kti:near_one} as advised."
        )
    if not math.isnan(part.achieved_kti):
        yield it.say("The log of downtime shows a Kти of {achieved_kti:near_one}.")
        if not math.isnan(part.ageing_current_logged_kti):
            yield it.say(
                "A log cannot see the time for which a failure stays hidden. Without that time, the model gives "
                "{ageing_current_logged_kti:near_one} at the current interval."
            )


def _replacement(part: _Part, it: Speaker) -> Iterator[str]:
    has_resource = not math.isnan(part.age_limit)
    if pd.notna(part.repair):
        yield from _overhaul(part, it)
    elif part.replacement_saving == 0 and has_resource:
        yield it.say("On cost alone, replacing before the resource ends does not pay.")
    elif part.replacement_saving == 0:
        yield it.say("On cost alone, planned replacement does not pay.")
    elif part.replacement_saving > 0:
        if has_resource:
            saves = it.say(
                "Replacing at {replacement_advised_age:at_least} {unit:term} should cost "
                "{replacement_saving:percent} less "
                "than running to the resource."
            )
        else:
            saves = it.say(
                "Replacing at {replacement_advised_age:at_least} {unit:term} should cost "
                "{replacement_saving:percent} less "
                "than running to failure."
            )
        yield f"{saves} {_how_sure_a_saving(part, it)}".rstrip()


def _overhaul(part: _Part, it: Speaker) -> Iterator[str]:
    yield it.say("A repair leaves a unit a share {q:about2} of its age, and does not restart its resource.")
    if part.replacement_saving == 0:
        yield it.say("On cost alone, no overhaul pays.")
    elif not math.isnan(part.replacement_advised_age):
        yield it.say("The cheapest age for an overhaul is {replacement_advised_age:at_least} {unit:term}.")


def _how_sure_a_saving(part: _Part, it: Speaker) -> str:
    if part.law_source == "given" and math.isnan(part.wear_shape):
        return ""
    if part.replacement_saving_lower > 0:
        return it.say("The records put the saving at {replacement_saving_lower:percent_at_least} or more.")
    return it.say("The records do not rule out that it saves nothing.")


def _how_sure(part: _Part, it: Speaker, raised: set[tuple[str, str]]) -> str:
    records = failures_among(it, part.failures, part.units) if part.units else it.say("no recorded lives")
    if pd.isna(part.law):
        return it.say(
            "With {records} there is no law of life, so nothing here estimates how long units last.", records=records
        )
    if not math.isnan(part.wear_shape):
        return it.say("This rests on the wear measurements and on {records}. Both count.", records=records)
    if part.law_source == "given":
        return it.say(
            "The {law:term} law is given in the settings and not fitted: these figures are only as "
            "good as that assumption."
        )
    if part.law_source == "wear":
        return it.say(
            "With {records}, these figures come from wear measurements, and cover no other way of failing.",
            records=records,
        )
    if part.law_source == "factors" and pd.notna(part.repair):
        return it.say(
            "This rests on {records}. It is for the weakest units in service, as a factor matters. Its bounds take "
            "that share, and the kind of law, as known.",
            records=records,
        )
    if part.law_source == "pinned":
        basis = it.say("This rests on {records} and the {law:term} law, which is pinned.", records=records)
    elif part.law_source == "factors":
        basis = it.say(
            "This rests on {records}. It is for the weakest units in service, as a factor matters.", records=records
        )
    elif part.law_source == "repairs":
        return it.say(
            "This rests on {records}. Its bounds take that share, and the kind of law, as known.", records=records
        )
    elif part.law_source == "causes":
        basis = it.say("This rests on {records}, which show more than one cause.", records=records)
    elif part.law == "exponential" and math.isnan(part.gamma_life_lower):
        return it.say(
            "With {records}, nothing shows whether units age. The records set no bounds, and this advice is a guess.",
            records=records,
        )
    else:
        basis = it.say("This rests on {records}, and allows for every law that they leave open.", records=records)
    return f"{basis} {_caution(part, it, raised)}"


def _caution(part: _Part, it: Speaker, raised: set[tuple[str, str]]) -> str:
    if (part.part_type, "poor_fit") in raised:
        return it.say("The {law:term} law does not fit the records, so treat every estimate as rough.")
    if (part.part_type, "extrapolation") in raised:
        return it.say("Most of a life lies far beyond the records, so the mean life is not known.")
    if part.failures < _FEW_FAILURES:
        return it.say("That is thin evidence: a few more failures may move the estimates a long way.")
    return it.say(
        "Nothing is known beyond {oldest_age:about} {unit:term}, the greatest age at which a unit was observed."
    )
