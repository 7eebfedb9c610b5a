"""From the raw tables to parts, lives and wear, with every row accounted for. The SQL is in sql/."""

from collections.abc import Mapping

from fleetlife.data.decisions.in_force import apply_to_part_types, apply_to_units
from fleetlife.data.decisions.overruled import overrule_approvals
from fleetlife.data.findings.factors import FactorAbsent
from fleetlife.data.findings.finding import Finding, finding_tables
from fleetlife.data.reading.vocabulary import WORDS, plain
from fleetlife.data.settings.file import Settings
from fleetlife.data.settings.parts import HOURS_IN
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.database import Connection, integer
from fleetlife.models.factor_kinds import NOT_YET_SET

from .as_of import settle_as_of
from .catalogue import fill_parts
from .downtime import measure_downtime
from .log import age_the_log, order_the_log
from .periods import lay_out_periods
from .reasons import define_reasons
from .record_findings import record_findings
from .restated_ages import find_restated_ages
from .scripts import run_script, run_scripts
from .snapshots import discount_snapshots
from .usage_ahead import follow_counters, foresee_usage

_TICKS_IN_AN_HOUR = 3.6e9
_MAY_HAVE_HISTORIES = """SELECT EXISTS (FROM parts WHERE repair <> 'full')
                                OR EXISTS (FROM earlier_service WHERE failures > 0)"""
_HAS_CHECKS = """SELECT EXISTS (FROM hiding WHERE hides) OR EXISTS (FROM steps WHERE event = 'check')
                        OR EXISTS (FROM parts WHERE detection < 1) AND EXISTS (FROM lifetimes WHERE age_upper > 0)"""
_HAS_CLEARED_REMOVALS = """SELECT EXISTS (FROM cleared_removals) OR EXISTS (FROM raw.lifetimes WHERE no_fault)
                                  OR EXISTS (FROM raw.installations WHERE no_fault)"""
_HAS_RESTARTED_RESOURCES = """SELECT EXISTS (FROM earlier_service JOIN parts USING (part_type)
                                            WHERE earlier_service.failures > 0 AND designated_resource IS NOT NULL)"""
_HAS_ORIGINS = """SELECT EXISTS (
    FROM (SELECT lot, made_date FROM raw.lifetimes UNION ALL SELECT lot, made_date FROM raw.tests
          UNION ALL SELECT lot, made_date FROM raw.events UNION ALL SELECT lot, made_date FROM raw.installations)
    WHERE lot IS NOT NULL OR made_date IS NOT NULL)"""


def build_lives(
    database: Connection,
    settings: Settings,
    past_periods: int | None = None,
    changes: Mapping[str, Mapping[str, object]] | None = None,
) -> None:
    """Fill the tables that describe the records, as of the moment that the latest run asks for.

    `changes` has, by part type, settings that go before those of the catalogues.
    """
    define_reasons(database)
    run_scripts(database, "setup", "names", "wear_trends")
    about_the_catalogue = fill_parts(database, settings.defaults, changes or {})
    database.execute(
        """CREATE OR REPLACE TEMP TABLE clocks AS
           SELECT part_type, clock = 'calendar' AS by_calendar, hours IS NOT NULL AS is_time,
                  coalesce(hours, 1) * ? AS ticks_per_unit, records_from, ages_on_shelf,
                  CASE WHEN unit = 'cycles' AND EXISTS (FROM raw.usage WHERE cycles IS NOT NULL)
                       THEN 'cycles' ELSE 'hours' END AS counter
           FROM parts LEFT JOIN (SELECT unnest(?) AS unit, unnest(?) AS hours) USING (unit)""",
        [_TICKS_IN_AN_HOUR, list(HOURS_IN), list(HOURS_IN.values())],
    )
    about_the_moment = settle_as_of(database)
    overrule_approvals(database)
    apply_to_part_types(database)
    lay_out_periods(database, settings.forecast, past_periods or settings.forecast.past_periods)
    kinds = {kind for (kind,) in database.execute("SELECT DISTINCT kind FROM raw.sources").fetchall()}
    has_log = not kinds.isdisjoint({"events", "installations", "usage", "usage_plan"})
    has_origins = integer(database, _HAS_ORIGINS)
    has_histories = integer(database, "SELECT count(*) FROM raw.sources WHERE is_history")
    if "tests" in kinds:
        run_script(database, "tests_by_age")
    if "downtime" in kinds:
        run_script(database, "downtime")
    if has_log:
        order_the_log(database)
    else:
        run_script(database, "no_log")
    if has_origins:
        run_script(database, "origins")
    if has_log:
        age_the_log(database)
    run_script(database, "tables")
    if has_histories:
        run_script(database, "history_tables")
    run_script(database, "overlapping_rows")
    discount_snapshots(database)
    run_script(database, "all_lives")
    find_restated_ages(database)
    database.execute("SET VARIABLE known_units = ?", [sorted(set(WORDS["unit"].values()))])
    run_scripts(database, "misreadings", "numbered_lives")
    if "wear" in kinds:
        database.execute("SET VARIABLE wear_modes = ?::VARCHAR[]", [_modes_of_wear(database)])
        run_script(database, "measurements")
    run_script(database, "totals")
    if integer(database, _HAS_CLEARED_REMOVALS):
        run_script(database, "no_fault_marks")
    apply_to_units(database)
    if integer(database, _MAY_HAVE_HISTORIES):
        run_script(database, "histories")
    if has_origins:
        run_script(database, "made_units")
    if integer(database, _HAS_CHECKS):
        run_scripts(database, "checked_parts", "checks", "last_checks")
    database.execute("SET VARIABLE default_wear_limit = ?::DOUBLE", [settings.defaults.wear_limit])
    run_script(database, "unchecked_wear")
    if integer(database, "SELECT count(*) FROM wear"):
        run_script(database, "worn_units")
        run_script(database, "wear_failures")
        run_script(database, "single_readings")
    if integer(database, "SELECT count(designated_resource) FROM parts"):
        run_script(database, "vague_failures")
    if integer(database, _HAS_RESTARTED_RESOURCES):
        run_script(database, "repaired_units")
    about_factors = _build_factors(database, settings.factors) if settings.factors else []
    if has_log:
        _prepare_the_forecast(database, kinds)
    about_downtime = measure_downtime(database, has_log) if "downtime" in kinds else []
    findings = [*about_the_catalogue, *about_the_moment, *record_findings(database), *about_factors, *about_downtime]
    store.write(database, finding_tables(findings))


def _prepare_the_forecast(database: Connection, kinds: set[str]) -> None:
    """From the usage to come of each counter to that of each unit, and what the past periods show of removals."""
    has_usage = not kinds.isdisjoint({"usage", "usage_plan"})
    run_script(database, "recent_usage")
    if has_usage:
        foresee_usage(database, has_plan="usage_plan" in kinds)
    run_scripts(database, "usage_rates", "past_service")
    if integer(database, "SELECT count(coalesce(hour_limit, cycle_limit, calendar_resource_days)) FROM parts"):
        run_script(database, "other_clocks")
    run_scripts(database, "swaps", "further_removals", "late_logs", "unit_events")
    if has_usage:
        follow_counters(database)


def _modes_of_wear(database: Connection) -> list[str]:
    modes = database.execute("SELECT DISTINCT failure_mode FROM lifetimes WHERE failure_mode IS NOT NULL").fetchall()
    return [mode for (mode,) in modes if WORDS["mode"].get(plain(mode)) == "wear"]


def _build_factors(database: Connection, kinds: dict[str, str]) -> list[Finding]:
    database.execute(
        "CREATE OR REPLACE TEMP TABLE factor_kinds AS SELECT unnest(?) AS factor, unnest(?) AS kind, "
        "unnest(range(?)) AS rank",
        [list(kinds), list(kinds.values()), len(kinds)],
    )
    database.execute("SET VARIABLE not_yet_set = ?", [NOT_YET_SET])
    run_script(database, "factors")
    absent = database.execute("SELECT factor FROM factor_kinds ANTI JOIN life_factors USING (factor) ORDER BY rank")
    return [FactorAbsent(None, factor) for (factor,) in absent.fetchall()]
