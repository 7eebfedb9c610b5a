"""Which part types have new or corrected records: the raw rows before loading, held against those after it.

Most rows are facts that should never change, so one that goes was corrected. The row of a unit still in service is
expected to change from one export to the next. It was corrected only if the unit's service has become less.
"""

from fleetlife.data.warehouse.database import Connection, integer

#: A shop's finding may name only a serial. That then stands in for the asset, marked so that it meets no real asset.
_SERIAL_AS_ASSET = "'serial ' || serial"
#: The tables whose rows are facts, each with the part type or else the asset that a row concerns.
#: A row that is listed twice is one fact.
_LOGS = {
    "events": f"part_type, CASE WHEN part_type IS NULL THEN {_SERIAL_AS_ASSET} END",
    "tests": "part_type, NULL",
    "wear": "part_type, NULL",
    "usage": "NULL, asset",
    "usage_plan": "NULL, asset",
    "downtime": "part_type, asset",
}
_CONTENT = "hash(*COLUMNS(* EXCLUDE (source, line)))"
_CARRIERS = "SELECT fold(asset) FROM (SELECT asset FROM raw.events UNION SELECT asset FROM raw.installations)"
_FACTS = " UNION ALL ".join(
    [
        f"""SELECT part_type, NULL::VARCHAR AS asset, {_CONTENT} AS content, count(*) AS copies
            FROM raw.lifetimes WHERE NOT in_service GROUP BY ALL""",
        f"SELECT DISTINCT part_type, NULL, {_CONTENT}, 1 FROM raw.installations WHERE NOT in_service",
        *(f"SELECT DISTINCT {owner}, {_CONTENT}, 1 FROM raw.{table}" for table, owner in _LOGS.items()),
        # An engine's serial is the asset of the parts that it carries, so what happens to it concerns them too.
        *(
            f"SELECT DISTINCT NULL, serial, {_CONTENT}, 1 FROM raw.{table} WHERE fold(serial) IN ({_CARRIERS})"
            for table in ("events", "installations")
        ),
    ]
)
#: Each unit's lives and service, and the start of each stay. The units that have no serial count as one.
_UNITS = """SELECT part_type, hash(serial) AS unit, sum(count) AS lives, sum(service) AS service,
                   sum(service * in_service::INTEGER) AS open_service
            FROM (SELECT *, count * coalesce(age_upper, age, 0) AS service FROM raw.lifetimes) GROUP BY ALL
            UNION ALL
            SELECT DISTINCT part_type, hash(asset, position, serial, install_date, install_meter, entry_age), 1, 0, 0
            FROM raw.installations"""
#: The values of factors, by the unit or asset that has them. A life with no serial is known only by their number.
_FACTORS = " UNION ALL ".join(
    f"""SELECT {owner}, factor, hash({unit}, factor, level, value) AS content, {copies} AS copies
        FROM raw.factors JOIN raw.{table} USING (source, line) GROUP BY ALL"""
    for table, owner, unit, copies in (
        ("lifetimes", "part_type, NULL::VARCHAR AS asset", "serial", "count(*)"),
        ("tests", "part_type, NULL", "serial", "count(*)"),
        ("events", "part_type, NULL", "asset, serial", "1"),
        ("installations", "part_type, NULL", "asset, serial", "1"),
        ("assets", "NULL, asset", "asset", "1"),
    )
)
_FILES = "SELECT coalesce(bit_xor(hash(path, sha256, reading, status)), 0) FROM raw.files"

#: A factor that comes or goes as a whole follows the settings, and not the records.
_FACTORS_NOW_LESS_BEFORE = f"""
    SELECT * EXCLUDE (factor)
    FROM (FROM ({_FACTORS}) UNION ALL SELECT * REPLACE (-copies AS copies) FROM factors_before)
    WHERE factor IN (SELECT factor FROM raw.factors INTERSECT SELECT factor FROM factors_before)"""
#: An altered row has both gone and been added. So there is something new only if more were added than went.
_CHANGED_FACTS = f"""
    SELECT part_type, asset, sum(change) > 0 AS is_new, min(change) < 0 AS is_corrected
    FROM (SELECT part_type, asset, sum(copies) AS change
          FROM (FROM ({_FACTS}) UNION ALL SELECT * REPLACE (-copies AS copies) FROM facts_before
                UNION ALL {_FACTORS_NOW_LESS_BEFORE})
          GROUP BY part_type, asset, content HAVING change <> 0)
    GROUP BY ALL"""
#: More lives are new, and so is more service of a unit that serves on. A unit that has less of either was corrected.
_CHANGED_UNITS = f"""
    SELECT part_type, sum(lives) > 0 OR bool_or(least(service, open_service) > slack) AS is_new,
           bool_or(lives < 0 OR service < -slack) AS is_corrected
    FROM (SELECT part_type, sum(sign * lives) AS lives, sum(sign * service) AS service,
                 sum(sign * open_service) AS open_service, 1e-9 * max(service) AS slack
          FROM (SELECT *, 1 AS sign FROM ({_UNITS}) UNION ALL SELECT *, -1 FROM units_before) GROUP BY part_type, unit)
    GROUP BY part_type"""
#: A row that names only an asset concerns every part type that the asset has carried.
_CARRIED = f"""SELECT DISTINCT fold(part_type) AS part_type, fold(asset) AS asset
              FROM (SELECT part_type, asset FROM raw.events UNION SELECT part_type, asset FROM raw.installations
                    UNION SELECT part_type, {_SERIAL_AS_ASSET} FROM raw.events
                    UNION SELECT part_type, {_SERIAL_AS_ASSET} FROM raw.installations UNION FROM assets_before)"""
_COMPARE = f"""
    INSERT INTO raw.record_changes
    WITH changes AS (
        SELECT coalesce(fold(f.part_type), c.part_type) AS part_type, is_new, is_corrected FROM ({_CHANGED_FACTS}) f
        LEFT JOIN ({_CARRIED}) c ON c.asset = CASE WHEN f.part_type IS NULL THEN fold(f.asset) END
        UNION ALL
        SELECT fold(part_type), is_new, is_corrected FROM ({_CHANGED_UNITS})
    )
    SELECT (SELECT max(run_id) FROM runs), part_type, bool_or(is_new), bool_or(is_corrected)
    FROM changes WHERE part_type IS NOT NULL AND (is_new OR is_corrected) GROUP BY part_type ORDER BY part_type"""


def note_rows(database: Connection) -> None:
    """Before a run begins. `compare_rows` must follow on the same connection."""
    database.execute(
        f"""CREATE OR REPLACE TEMP TABLE facts_before AS {_FACTS};
            CREATE OR REPLACE TEMP TABLE factors_before AS {_FACTORS};
            CREATE OR REPLACE TEMP TABLE units_before AS {_UNITS};
            CREATE OR REPLACE TEMP TABLE assets_before AS SELECT DISTINCT part_type, asset FROM lifetimes;
            SET VARIABLE files_before = ({_FILES})"""
    )


def compare_rows(database: Connection) -> None:
    """After loading. The first run has nothing to be compared with."""
    if integer(database, f"SELECT count(*) > 1 AND ({_FILES}) <> getvariable('files_before') FROM runs"):
        database.execute(_COMPARE)
