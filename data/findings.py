"""Findings: things that a person should know, each under a stable code."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

#: Each code with its severity and its meaning, in the order in which readers should meet them.
CODES = {
    "extension_unsupported": ("action", "The records do not support an approved extension"),
    "past_resource": ("action", "Units in service are past their resource"),
    "past_wear_limit": ("action", "Units are at or past the wear limit"),
    "file_set_aside": ("action", "A file was set aside"),
    "rows_rejected": ("action", "Rows were rejected"),
    "extension_proposed": ("action", "An extension is proposed"),
    "catalogue_changed": ("action", "The catalogue changed after an approval"),
    "failure_not_counted": ("action", "Failures could not be placed"),
    "step_failed": ("action", "A calculation failed"),
    "near_resource": ("warning", "Units are within a tenth of their resource"),
    "poor_fit": ("warning", "The selected law does not fit"),
    "approval_unused": ("warning", "An approval names no present part type"),
    "law_changed": ("warning", "The law changed since the previous run"),
    "life_changed": ("warning", "The γ-percent life moved sharply since the previous run"),
    "too_few_failures": ("warning", "Too few failures to fit a law that shows ageing"),
    "no_ageing_law": ("warning", "No law that shows ageing has a maximum of the likelihood"),
    "pinned_law_failed": ("warning", "The pinned law could not be fitted"),
    "local_maximum": ("warning", "The selected law is only a local maximum"),
    "extrapolation": ("warning", "The mean life lies far beyond the records"),
    "outlying_age": ("warning", "An age lies far beyond the rest"),
    "position_occupied": ("warning", "An install on an occupied position"),
    "position_shared": ("warning", "Several units installed in one position at once"),
    "serial_in_two_places": ("warning", "One serial in two places"),
    "event_without_install": ("warning", "A removal, check or overhaul with no install"),
    "failure_off_asset": ("warning", "A failure of a unit that was not installed"),
    "age_conflict": ("warning", "A stated age disagrees with the log"),
    "repeated_rows": ("warning", "A file repeats its own rows"),
    "possible_double_count": ("warning", "The same lives may be counted twice"),
    "meter_backwards": ("warning", "A meter runs backwards"),
    "over_24_hours": ("warning", "More than 24 hours in a day"),
    "no_usage": ("warning", "An asset has no usage"),
    "usage_gap": ("warning", "Usage does not cover the time installed"),
    "not_seen_working": ("warning", "Stored units count as working since their last check"),
    "future_date": ("warning", "A date lies in the future"),
    "unit_mismatch": ("warning", "Time units disagree"),
    "names_merged": ("warning", "Look-alike names were taken as one"),
    "leading_zeros": ("warning", "Serials differ only in leading zeros"),
    "sheets_pooled": ("warning", "Several sheets were pooled as one part type"),
    "wear_not_linear": ("warning", "Wear is not linear"),
    "wear_not_fitted": ("warning", "Wear measurements give no law"),
    "no_finite_optimum": ("warning", "No finite check interval is best"),
    "system_skipped": ("warning", "A system could not be simulated"),
    "min_mtbf_not_met": ("warning", "No strategy reaches min_mtbf"),
    "simulation_budget": ("warning", "A simulation ran out of budget"),
    "no_extension": ("note", "No extension is proposed"),
    "renewal_matters": ("note", "It matters whether a check renews the unit"),
    "units_differ": ("note", "Units wear at different speeds"),
    "wear_law_used": ("note", "The law comes from wear, not from failures"),
    "no_maximum": ("note", "Some laws have no maximum of the likelihood"),
    "run_to_failure": ("note", "Planned replacement does not pay"),
    "exact_wear_assumed": ("note", "Strategies by condition assume exact measurement"),
    "missing_setting": ("note", "A model was skipped for want of a setting"),
    "file_gone": ("note", "A file has gone, and its rows stay"),
    "file_ignored": ("note", "A file or sheet holds no records"),
    "columns_ignored": ("note", "Columns were not used"),
}


class Finding(NamedTuple):
    part_type: str | None
    code: str
    message: str


def findings_table(findings: Iterable[tuple[str | None, str, str]]) -> pd.DataFrame:
    table = pd.DataFrame(list(findings), columns=Finding._fields, dtype=object)
    return table.assign(severity=pd.Series([CODES[code][0] for code in table["code"]], dtype=object))


def by_urgency(findings: pd.DataFrame) -> pd.DataFrame:
    urgency = findings["code"].map({code: rank for rank, code in enumerate(CODES)})
    return findings.assign(urgency=urgency).sort_values(["urgency", "part_type", "message"]).drop(columns="urgency")
