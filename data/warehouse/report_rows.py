"""The parts of large tables that are worth showing to a person."""

from typing import NamedTuple

import pandas as pd

from .database import Connection
from .relations import filled, relation


class Span(NamedTuple):
    """The part types from one name to another, with both."""

    first: str
    last: str


def read_for_drawing(database: Connection, span: Span, table: str, columns: list[str] | None = None) -> pd.DataFrame:
    """Some columns of a large table. Of the Kти table, only the storage model."""
    chosen = ", ".join(["part_type", *columns]) if columns else "*"
    condition = "model = 'storage'" if table == "kti_table" else "true"
    query = f"SELECT {chosen} FROM {filled(database, table, span)} WHERE part_type BETWEEN ? AND ? AND {condition}"
    return database.execute(query, list(span)).df()


def urgent_units(database: Connection, span: Span, each: int) -> pd.DataFrame:
    """The units of each part type that are due first. Ties go to those with the least share of a limit left.

    Where no unit has a limit, it is those that are next to be checked.
    """
    return database.execute(
        """WITH limited AS (
               SELECT part_type, o.rowid AS place, due_date, next_check, serial, age,
                      least(resource_left, total_resource_left,
                            CASE law_source WHEN 'own_wear' THEN gamma_residual END) AS time_left,
                      least(time_left / coalesce(resource, total_resource, 1),
                            calendar_days_left / calendar_limit_days,
                            hours_left / hour_limit, cycles_left / cycle_limit,
                            calendar_resource_days_left / calendar_resource_days,
                            (max_repairs - repairs + 1) / (max_repairs + 1)) AS share_left
               FROM unit_outlook o JOIN parts USING (part_type) WHERE part_type BETWEEN $1 AND $2
           ), first_due AS (
               SELECT unnest(min({'due': due_date, 'share_left': share_left, 'next_check': next_check,
                                  'serial': serial, 'age': age, 'place': place}, $3)) AS unit
               FROM limited WHERE share_left IS NOT NULL OR next_check IS NOT NULL GROUP BY part_type
           )
           SELECT o.* EXCLUDE (due_earliest) REPLACE (due_date::VARCHAR AS due_date, next_check::VARCHAR AS next_check,
                               next_measurement::VARCHAR AS next_measurement)
           FROM unit_outlook o JOIN first_due ON o.rowid = unit.place
           WHERE part_type BETWEEN $1 AND $2 ORDER BY part_type, unit""",
        [*span, each],
    ).df()


def first_leaders(database: Connection, span: Span, each: int) -> pd.DataFrame:
    """The first rows of `leaders` behind each proposed extension, with the number of rows that it has in all."""
    return (
        database.execute(
            """SELECT *, count(*) OVER (PARTITION BY part_type) AS rows
           FROM (SELECT *, rowid AS place FROM leaders WHERE part_type BETWEEN ? AND ?)
           SEMI JOIN (FROM extension_proposals WHERE extension > 0) USING (part_type)
           QUALIFY row_number() OVER (PARTITION BY part_type ORDER BY place) <= ? ORDER BY place""",
            [*span, each],
        )
        .df()
        .drop(columns="place")
    )


def weakest_units(database: Connection, each: int) -> pd.DataFrame:
    """The units of each asset with the shortest residual lives, and three each by resource left and by due date."""
    return database.execute(
        """SELECT asset, part_type, position, serial, count, age, gamma_residual, gamma_residual_lower,
                  least(resource_left, total_resource_left) AS time_left, o.due_date::VARCHAR AS due_date
           FROM unit_outlook o JOIN parts USING (part_type) WHERE asset IS NOT NULL
           WINDOW own AS (PARTITION BY asset, unit, clock)
           QUALIFY row_number() OVER (own ORDER BY gamma_residual, part_type, serial) <= ?
                   OR time_left IS NOT NULL AND row_number() OVER (own ORDER BY time_left, part_type, serial) <= 3
                   OR o.due_date IS NOT NULL AND row_number() OVER (own ORDER BY o.due_date, part_type, serial) <= 3
           ORDER BY asset, unit, clock, gamma_residual, part_type, serial""",
        [each],
    ).df()


def periods(database: Connection) -> pd.DataFrame:
    """Past and coming, with the whole fleet's expected failures and expiries in each."""
    return database.execute(
        """SELECT period, period_start, period_end, sum(failures) AS failures, sum(expiries) AS expiries
           FROM work.periods LEFT JOIN forecasts USING (period, period_start, period_end)
           GROUP BY ALL ORDER BY period"""
    ).df()


def coming_totals(database: Connection) -> pd.DataFrame:
    """Of each part type, over all the coming periods."""
    return database.execute(
        """SELECT part_type, sum(failures) AS coming_failures, sum(expiries) AS coming_expiries,
                  sum(sound_removals) AS coming_sound_removals,
                  coalesce(max(pool_needed), max(spares))::DOUBLE AS coming_spares,
                  max(order_quantity)::DOUBLE AS to_order
           FROM forecasts LEFT JOIN (SELECT part_type, pool_needed, order_quantity FROM spares_plan) USING (part_type)
           GROUP BY part_type"""
    ).df()


def orders(database: Connection) -> pd.DataFrame:
    return database.execute("FROM spares_plan WHERE order_quantity > 0 ORDER BY priority").df()


def tasks(database: Connection) -> pd.DataFrame:
    """The work plan, in order of date."""
    return database.execute(
        """SELECT * EXCLUDE (task) REPLACE (due_date::VARCHAR AS due_date, due_earliest::VARCHAR AS due_earliest)
           FROM work_plan
           ORDER BY coalesce(due_date, due_earliest), task <> 'limit', asset, part_type, rowid"""
    ).df()


def wear_readings(database: Connection, span: Span, units: int, points: int) -> pd.DataFrame:
    """Of each unit's latest path, thinned evenly: at most so many units of a part type, and points of a unit."""
    return database.execute(
        """WITH latest AS (
               SELECT part_type, serial, path_age AS age, value FROM wear WHERE part_type BETWEEN ? AND ?
               QUALIFY renewals = max(renewals) OVER (PARTITION BY part_type, serial)
           ), ranked AS (
               SELECT *, dense_rank() OVER (PARTITION BY part_type ORDER BY serial) - 1 AS unit,
                      count(DISTINCT serial) OVER (PARTITION BY part_type) AS units,
                      row_number() OVER (PARTITION BY part_type, serial ORDER BY age DESC) - 1 AS point,
                      count(*) OVER (PARTITION BY part_type, serial) AS points
               FROM latest)
           SELECT part_type, serial, age, value FROM ranked
           WHERE unit % ceil(units / ?) = 0 AND point % ceil(points / ?) = 0 ORDER BY ALL""",
        [*span, units, points],
    ).df()


def first_rows(database: Connection, table: str, count: int) -> pd.DataFrame:
    return database.execute(f"FROM {table} LIMIT {count:d}").df()


def achieved_kti(database: Connection) -> pd.DataFrame:
    """With the number of each period in place of its dates."""
    return database.execute(
        """SELECT * EXCLUDE (period_start, period_end, up_hours)
           FROM achieved_kti JOIN work.periods USING (period_start, period_end) ORDER BY asset, period"""
    ).df()


def downtime_of_assets(database: Connection) -> pd.DataFrame:
    """Over all the periods together, the least available asset first."""
    return database.execute(
        """SELECT *, up_hours / nullif(up_hours + maintenance_hours + repair_hours, 0) AS kti,
                  up_hours / (up_hours + maintenance_hours + repair_hours + waiting_hours) AS availability
           FROM (SELECT asset, sum(COLUMNS('_hours$')) FROM achieved_kti WHERE asset IS NOT NULL GROUP BY asset)
           ORDER BY availability, asset"""
    ).df()


def decisions(database: Connection) -> pd.DataFrame:
    """The view of that name, with the evidence on which each extension was approved, and with its revocation."""
    return database.execute(
        f"""SELECT d.* REPLACE (array_to_string(serials, ', ') AS serials, ends_on::VARCHAR AS ends_on),
                   len(d.serials) AS units, evidence,
                   r.made_by AS revoked_by, r.reason AS revoked_for, r.made_at AS revoked_at, r.run_id AS revoked_in
            FROM {relation("decisions")} d LEFT JOIN ledger r ON r.revokes = d.entry_id
            LEFT JOIN (SELECT entry_id, min(message) AS evidence FROM raw.kept_findings
                       WHERE code IN ('extension_proposed', 'no_extension') GROUP BY entry_id) k
                   ON k.entry_id = d.entry_id AND d.rests_on IS NOT NULL
            ORDER BY d.entry_id"""
    ).df()
