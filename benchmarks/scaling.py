"""The whole run on large and oddly shaped fleets, and the warehouse's growth over 30 nights."""

import sys

import duckdb

from .harness import EVERY_MODEL, Run, print_table, query, run, weibull_fleet, workspace

ASSETS, DAYS, POSITIONS, LIVES_EACH = 2500, 4000, 20, 10


def fleet_run(part_types: int, lives: int) -> Run:
    lifetimes, catalogue = weibull_fleet(part_types, lives)
    with workspace(EVERY_MODEL, lifetimes=lifetimes, parts=catalogue) as root:
        del lifetimes
        return run(root, "--direct")


def log_run() -> Run:
    """Each position holds ten units in turn, each of which goes on and then fails or comes off."""
    usage = f"""SELECT DATE '2010-01-01' + day::INTEGER AS date, 'asset ' || asset AS asset,
                       1 + hash(asset, day) % 90 / 10 AS hours
                FROM range({ASSETS}) a(asset), range({DAYS}) d(day)"""
    events = f"""WITH lives AS (
                     SELECT *, DATE '2010-01-01' + (turn * 390)::INTEGER AS start,
                            30 + hash(asset, position, turn) % 350 AS days
                     FROM range({ASSETS}) a(asset), range({POSITIONS}) p(position), range({LIVES_EACH}) t(turn))
                 SELECT unnest([start, start + days::INTEGER]) AS date, 'asset ' || asset AS asset,
                        'part ' || (position * 10 + asset % 10) AS part_type, 'position ' || position AS position,
                        concat_ws('-', asset, position, turn) AS serial,
                        unnest(['install', if(hash(days, asset) % 3 = 0, 'failure', 'removal')]) AS event
                 FROM lives"""
    with workspace(EVERY_MODEL) as root, duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false")
        for name, rows in (("usage", usage), ("events", events)):
            database.sql(rows).write_csv(str(root / "records" / f"{name}.csv"))
        result = run(root, "--direct")
        if query(root, "SELECT count(*) AS lives FROM lifetimes")["lives"][0] != ASSETS * POSITIONS * LIVES_EACH:
            raise RuntimeError("the log did not give back its lives")
        return result


def growth() -> list[dict[str, str]]:
    """The worst case: every night the whole export changes, and is loaded again."""
    lifetimes, catalogue = weibull_fleet(500, 500)
    rows = []
    with workspace(EVERY_MODEL, lifetimes=lifetimes, parts=catalogue) as root:
        for night in range(1, 31):
            run(root, "--direct")
            if night in (1, 2, 10, 20, 30):
                warehouse = sum(file.stat().st_size for file in (root / "warehouse").rglob("*"))
                sizes = {"warehouse/": warehouse, "fleet.duckdb": (root / "fleet.duckdb").stat().st_size}
                rows.append({"night": str(night)} | {name: f"{size / 1e6:.0f} MB" for name, size in sizes.items()})
            lifetimes["age"] = (lifetimes["age"] + 2.5 * (1 - lifetimes["failed"])).round(3)
            lifetimes.to_csv(root / "records" / "lifetimes.csv", index=False)
    return rows


def main() -> None:
    runs = {
        "2,000 part types of 500 lives": fleet_run(2000, 500),
        "20,000 part types of 500 lives": fleet_run(20_000, 500),
        "1 part type of 1,000,000 lives": fleet_run(1, 1_000_000),
        "1,000,000 events, 10,000,000 usage rows": log_run(),
    }
    base, tenfold, *_ = runs.values()
    rows = [
        {
            "records": name,
            "time": f"{each.seconds:.0f} s",
            "against the first": f"{each.seconds / base.seconds:.1f}",
            "memory": f"{each.gigabytes:.1f} GB",
            "longest step": "{}, {:.0f} s".format(*max(each.steps.items(), key=lambda step: step[1])),
        }
        for name, each in runs.items()
    ]
    print_table("run --direct, first night", rows)
    print_table("Growth, with 500 part types of 500 lives", growth())
    if tenfold.seconds > 12 * base.seconds or tenfold.gigabytes > 4:
        sys.exit("Ten times the fleet misses its limits.")


if __name__ == "__main__":
    main()
