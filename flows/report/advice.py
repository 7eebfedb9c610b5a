"""A few plain sentences for each part type: what to do, and how sure that is."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fleetlife.data.findings.numbers import about, exactly, failures_among, percent

#: With fewer failures than this, an estimate gets two digits and a word of caution.
_FEW_FAILURES = 20


def advice(parts: pd.DataFrame, findings: pd.DataFrame) -> list[list[str]]:
    raised = set(zip(findings["part_type"], findings["code"], strict=True))
    return [[*_what_to_do(part), _how_sure(part, raised)] for part in parts.itertuples()]


def _what_to_do(part: Any) -> Iterator[str]:
    def time(value: float) -> str:
        return f"{about(value, 2)} {part.unit}"

    if pd.notna(part.approved_resource):
        yield f"The resource is {exactly(part.approved_resource)} {part.unit}, as approved since this run."
    elif part.extension > 0:
        yield (
            f"The resource may be extended from {exactly(part.weighed_resource)} to {exactly(part.proposed_resource)} "
            f"{part.unit}, once a person approves it."
        )
    elif part.extension == 0:
        yield f"Keep the resource at {exactly(part.weighed_resource)} {part.unit}: the records support no extension."
    if pd.notna(part.ageing_check_interval):
        low, high = part.ageing_near_from, part.ageing_near_to
        near = f" ({about(low, 2)} to {about(high, 2)} is nearly as good)" if low < high else ""
        yield f"If a check is only a look, check every {time(part.ageing_check_interval)}{near}."
    if pd.notna(part.renewing_check_interval):
        yield f"If a check renews the unit, as an overhaul does, check every {time(part.renewing_check_interval)}."
    if part.replacement_policy == "replace_at_age":
        saving = percent(1 - part.replacement_cost_rate / part.replacement_run_to_failure_cost_rate)
        beyond = ", which the resource does not allow" if part.replacement_age > part.designated_resource else ""
        yield (
            f"Replacing at {time(part.replacement_age)}{beyond}{',' * bool(beyond)} costs {saving} "
            "less than running to failure."
        )
    elif part.replacement_policy == "run_to_failure":
        yield "On cost alone, planned replacement does not pay."


def _how_sure(part: Any, raised: set[tuple[str, str]]) -> str:
    records = failures_among(part.failures, part.units)
    if pd.isna(part.law):
        return f"With {records} there is no law of life, so nothing here estimates how long units last."
    if part.law_source == "given":
        return (
            f"The {part.law} law is given in the settings and not fitted: these figures are only "
            "as good as that assumption."
        )
    if part.law_source == "wear":
        return f"With {records}, these figures come from wear measurements, and cover no other way of failing."
    basis = f"This rests on {records} and the {part.law} law{', which is pinned' * (part.law_source == 'pinned')}"
    if (part.part_type, "poor_fit") in raised:
        return f"{basis}. That law does not fit the records, so treat every estimate as rough."
    if (part.part_type, "extrapolation") in raised:
        return f"{basis}. Most of a life lies far beyond the records, so the mean life and the intervals are guesses."
    if part.failures < _FEW_FAILURES:
        return f"{basis}. That is thin evidence: a few more failures may move the estimates a long way."
    return f"{basis}. Nothing is known beyond the oldest unit, at {about(part.oldest_age)} {part.unit}."
