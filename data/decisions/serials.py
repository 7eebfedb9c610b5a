"""The unit that a serial in a command or in the ledger stands for, and whether it is still in the same life."""

from fleetlife.data.warehouse.database import Connection

#: A unit whose age falls under this share of the greatest seen has begun a new life. A smaller fall is a correction.
_RESTARTED = 0.5
#: From a table `named` with `part_type` and `written`. A serial that differs only in leading zeros is another unit,
#: so it is taken only where no other matches.
UNITS_NAMED = """
    SELECT n.part_type, written, l.serial, count(*) AS lives, bool_or(in_service OR NOT failed) AS may_serve,
           arg_max(age, (in_service, life)) AS age, fold(l.serial) = fold(written) AS is_exact
    FROM (SELECT DISTINCT part_type, written FROM named) n
    JOIN lifetimes l ON l.part_type = n.part_type AND unpadded(fold(l.serial)) = unpadded(fold(written))
    GROUP BY n.part_type, written, l.serial
    QUALIFY is_exact OR count(*) OVER (PARTITION BY n.part_type, written) = 1"""


def follow_serials(database: Connection, only: str | None) -> None:
    """Fill the temporary table `ledger_units`, with a row for each serial of the ledger that the records have.

    A table of present ages shows an overhaul only as a fall in age, so each serial's greatest age is remembered.
    A run whose --as-of looks back before an earlier run tells nothing of that.
    """
    database.execute(
        f"""CREATE OR REPLACE TEMP TABLE ledger_units AS
            WITH named AS (SELECT entry_id, p.part_type, serial AS written, l.lives AS lives_then
                           FROM ledger l JOIN parts p ON fold(p.part_type) = fold(l.part_type)
                           WHERE serial IS NOT NULL AND p.part_type = coalesce(?, p.part_type))
            SELECT entry_id, written, serial, age, lives > lives_then AS has_more_lives
            FROM named JOIN ({UNITS_NAMED}) USING (part_type, written)""",
        [only],
    )
    database.execute(
        f"""INSERT INTO raw.serial_ages
            SELECT entry_id, written, age, false FROM ledger_units ANTI JOIN raw.serial_ages USING (entry_id, written);
            UPDATE raw.serial_ages a
            SET greatest_age = greatest(greatest_age, age),
                has_restarted = has_restarted OR age < {_RESTARTED} * greatest_age
            FROM ledger_units u WHERE (a.entry_id, a.written) = (u.entry_id, u.written)
              AND (SELECT as_of_given IS NULL OR as_of_given::TIMESTAMP >= (SELECT max(as_of)::DATE FROM runs)
                   FROM runs ORDER BY run_id DESC LIMIT 1)"""
    )
