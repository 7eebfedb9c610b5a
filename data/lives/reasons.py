"""Why the scripts reject a row. They know a reason by its key, and get its words from `worded(key)`."""

from fleetlife.data.language import N_, say
from fleetlife.data.warehouse.database import Connection, literal

REASONS = {
    "failure_without_install": N_(
        "a failure with no install before it and no age; add the install, or give the age. If the log has only "
        'breakdowns that were mended in place, call them "repair"'
    ),
    "repair_without_install": N_("a repair with no install before it and no age; add the install, or give the age"),
    "confirmed_without_removal": N_("a confirmed fault that matches no recent removal of one unit; add the removal"),
    "carries_itself": N_("this install makes a cycle: the unit would ride on something that it carries"),
    "failure_without_usage": N_(
        'a failure with no time in service since the install; add the usage, or set clock = "calendar"'
    ),
    "second_removal": N_("a second removal with no install between"),
    "working_after_failure": N_("seen working after its failure, with no install between"),
    "removal_without_install": N_("removal with no install before it"),
    "check_without_install": N_("check with no install before it"),
    "overhaul_without_install": N_("overhaul with no install before it"),
    "stay_without_dates": N_("the part ages by the calendar, but the row has no dates"),
    "failure_without_time": N_("a failure with no time in service since the install"),
    "age_from_dates": N_('its dates give a calendar age, but the part ages in operation; set clock = "calendar"'),
    "older_than_dates": N_("its age is over a year more than the time from made_date to date"),
    "meter_too_fast": N_("the meter gains more than 24 hours a day"),
    "meter_backwards": N_("the meter runs backwards"),
    "day_too_long": N_("more than 24 hours in one day"),
}


def define_reasons(database: Connection) -> None:
    cases = " ".join(f"WHEN {literal(key)} THEN {literal(say(reason))}" for key, reason in REASONS.items())
    database.execute(f"CREATE OR REPLACE TEMP MACRO worded(reason) AS CASE reason {cases} ELSE reason END")
