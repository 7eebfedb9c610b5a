"""The parts of large tables that are worth showing to a person."""

from typing import NamedTuple

import pandas as pd

from .database import Connection, frame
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
    return frame(database, query, list(span))


def urgent_units(database: Connection, span: Span, each: int, each_nameless: int) -> pd.DataFrame:
    """The units of each part type that are due now, and so many of the next.

    Ties go to the least share of a limit left. Where no unit has a limit, the next are those to be checked.
    Of the units due now that have neither serial nor asset, only `each_nameless` are given.
    """
    return frame(
        database,
        f"""WITH units AS NOT MATERIALIZED (FROM {relation("shown_units")} WHERE part_type BETWEEN $1 AND $2
            ), limited AS (
                SELECT part_type, place, is_due, serial IS NULL AND asset IS NULL AS is_nameless, next_check,
                       least(resource_left, total_resource_left,
                             CASE law_source WHEN 'own_wear' THEN gamma_residual END) AS time_left,
                       least(time_left / coalesce(resource, total_resource, 1),
                             calendar_days_left / calendar_limit_days,
                             hours_left / hour_limit, cycles_left / cycle_limit,
                             calendar_resource_days_left / calendar_resource_days,
                             (max_repairs - repairs + 1) / (max_repairs + 1)) AS share_left,
                       {{'due': due_date, 'share_left': share_left, 'next_check': next_check,
                        'serial': serial, 'age': age, 'place': place}} AS urgency
                FROM units JOIN parts USING (part_type)
            ), chosen AS (
                SELECT unnest(list_concat(
                           list(urgency) FILTER (is_due AND NOT is_nameless),
                           min(urgency, $4) FILTER (is_due AND is_nameless),
                           min(urgency, $3) FILTER (NOT is_due AND (share_left IS NOT NULL OR next_check IS NOT NULL))
                       )) AS urgency
                FROM limited GROUP BY part_type
            )
            SELECT units.* EXCLUDE (place, due_earliest) FROM units JOIN chosen ON place = urgency.place
            ORDER BY part_type, urgency""",
        [*span, each, each_nameless],
    )


def units_in_service(database: Connection) -> pd.DataFrame:
    """Of each part type: how many have an outlook, how many are due now, and the age of the oldest."""
    return frame(
        database,
        f"""SELECT part_type, sum(count)::DOUBLE AS units_followed, max(age) AS oldest_in_service,
                   sum(count * is_due::INTEGER)::DOUBLE AS units_due_now
            FROM {relation("shown_units")} GROUP BY part_type""",
    )


def next_expiries(database: Connection) -> dict[str, str]:
    """For each part type, the first day to come on which a unit reaches its designated resource."""
    query = f"""SELECT part_type, min(due_date) FROM {relation("shown_units")}
                WHERE due_by = 'designated_resource' AND NOT is_due GROUP BY part_type"""
    return dict(database.execute(query).fetchall())


def due_soon(database: Connection, days: int) -> pd.DataFrame:
    """The part types with units that reach a limit within so many days, and that no finding calls overdue.

    Each has the first of those units.
    """
    return frame(
        database,
        f"""SELECT part_type, sum(count)::BIGINT AS units, min(due_date) AS deadline,
                   arg_min_null(serial, (due_date, place)) AS serial
            FROM {relation("shown_units")}
            WHERE due_date::DATE <= (SELECT period_end::DATE FROM work.periods WHERE period = 0) + ?
              AND NOT coalesce(past_by > 0, due_by IN ('wear_limit', 'max_repairs'))
            GROUP BY part_type ORDER BY deadline, part_type""",
        [days],
    )


def first_leaders(database: Connection, span: Span, each: int) -> pd.DataFrame:
    """The first rows of `leaders` behind each proposed extension, with the number of rows that it has in all."""
    return frame(
        database,
        """SELECT *, count(*) OVER (PARTITION BY part_type) AS rows
           FROM (SELECT *, rowid AS place FROM leaders WHERE part_type BETWEEN ? AND ?)
           SEMI JOIN (FROM extension_proposals WHERE extension > 0) USING (part_type)
           QUALIFY row_number() OVER (PARTITION BY part_type ORDER BY place) <= ? ORDER BY place""",
        [*span, each],
    ).drop(columns="place")


def units_on_assets(database: Connection) -> pd.DataFrame:
    """On each asset and clock, those with the shortest residual lives come first."""
    return frame(
        database,
        f"""SELECT asset, part_type, position, serial, count, age, gamma_residual, gamma_residual_lower,
                   least(resource_left, total_resource_left) AS time_left, due_date, due_by, past_by
            FROM {relation("shown_units")} JOIN parts USING (part_type) WHERE asset IS NOT NULL
            ORDER BY asset, unit, clock, gamma_residual, part_type, serial, place""",
    )


def periods(database: Connection) -> pd.DataFrame:
    """Past and coming, with the whole fleet's expected failures and expiries in each."""
    return frame(
        database,
        """SELECT period, period_start, period_end, sum(failures) AS failures, sum(expiries) AS expiries
           FROM work.periods LEFT JOIN forecasts USING (period, period_start, period_end)
           GROUP BY ALL ORDER BY period""",
    )


def coming_totals(database: Connection) -> pd.DataFrame:
    """Of each part type, over all the coming periods."""
    return frame(
        database,
        """SELECT part_type, sum(failures) AS coming_failures, sum(expiries) AS coming_expiries,
                  sum(sound_removals) AS coming_sound_removals,
                  coalesce(max(pool_needed), max(spares))::DOUBLE AS coming_spares,
                  max(order_quantity)::DOUBLE AS to_order
           FROM forecasts LEFT JOIN (SELECT part_type, pool_needed, order_quantity FROM spares_plan) USING (part_type)
           GROUP BY part_type""",
    )


def orders(database: Connection) -> pd.DataFrame:
    return frame(database, "FROM spares_plan WHERE order_quantity > 0 ORDER BY priority")


def tasks(database: Connection) -> pd.DataFrame:
    """The work plan, in order of date. Where units cannot be told apart, `past_by` is left out."""
    return frame(
        database,
        f"""WITH overdue AS (
                SELECT part_type, due_by, [asset, position, serial] AS place, max(past_by) AS past_by
                FROM {relation("shown_units")} WHERE past_by > 0 AND coalesce(position, serial) IS NOT NULL
                GROUP BY part_type, due_by, asset, position, serial HAVING count(*) = 1
            )
            SELECT w.* EXCLUDE (task) REPLACE (due_date::VARCHAR AS due_date, due_earliest::VARCHAR AS due_earliest),
                   past_by
            FROM work_plan w LEFT JOIN overdue o ON o.part_type = w.part_type AND o.due_by = w.due_by
                                                    AND o.place IS NOT DISTINCT FROM [asset, position, serial]
            ORDER BY coalesce(w.due_date, w.due_earliest), task <> 'limit', asset, w.part_type, w.rowid""",
    )


def wear_readings(database: Connection, span: Span, units: int, points: int) -> pd.DataFrame:
    """Of each unit's latest path, thinned evenly: at most so many units of a part type, and points of a unit."""
    return frame(
        database,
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
    )


def rates(database: Connection, span: Span) -> pd.DataFrame:
    """With the number of each period in place of its dates."""
    return frame(
        database,
        """SELECT part_type, period, rate, rate_lower, rate_upper, alert_level, is_alert
           FROM removal_rates JOIN work.periods USING (period_start, period_end)
           WHERE part_type BETWEEN ? AND ? ORDER BY part_type, period""",
        list(span),
    )


def first_rows(database: Connection, table: str, count: int) -> pd.DataFrame:
    return frame(database, f"FROM {table} LIMIT {count:d}")


def achieved_kti(database: Connection) -> pd.DataFrame:
    """With the number of each period in place of its dates."""
    return frame(
        database,
        """SELECT * EXCLUDE (period_start, period_end, up_hours)
           FROM achieved_kti JOIN work.periods USING (period_start, period_end) ORDER BY asset, period""",
    )


def downtime_of_assets(database: Connection) -> pd.DataFrame:
    """Over all the periods together, the least available asset first."""
    return frame(
        database,
        """SELECT *, up_hours / nullif(up_hours + maintenance_hours + repair_hours, 0) AS kti,
                  up_hours / (up_hours + maintenance_hours + repair_hours + waiting_hours) AS availability
           FROM (SELECT asset, sum(COLUMNS('_hours$')) FROM achieved_kti WHERE asset IS NOT NULL GROUP BY asset)
           ORDER BY availability, asset""",
    )


def decisions(database: Connection) -> pd.DataFrame:
    """The view of that name, with the evidence on which each extension was approved, and with its revocation."""
    return frame(
        database,
        f"""SELECT d.* REPLACE (ends_on::VARCHAR AS ends_on), evidence,
                   r.made_by AS revoked_by, r.reason AS revoked_for, r.made_at AS revoked_at, r.run_id AS revoked_in
            FROM {relation("decisions")} d LEFT JOIN ledger r ON r.revokes = d.entry_id
            LEFT JOIN (SELECT entry_id, min(message) AS evidence FROM raw.kept_findings
                       WHERE code IN ('extension_proposed', 'no_extension') GROUP BY entry_id) k
                   ON k.entry_id = d.entry_id AND d.rests_on IS NOT NULL
            ORDER BY d.entry_id""",
    )
