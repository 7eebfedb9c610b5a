"""The forecast against real fleets' pasts, and against steady simulated ones.

Usage: python -m benchmarks.forecast [SEED [FLEETS]]. The real records are those in ../shared/records.
"""

import io
import subprocess
import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from fleetlife.fitting import fit
from fleetlife.flows.forecast.past import ALARM_RATE

from .harness import FLEETLIFE, ROOT, finish, print_table, query, run, share_row, workspace

RECORDS = ROOT.parent / "shared" / "records"
QUARTERS = '[defaults]\nclock = "calendar"\n[forecast]\nperiod = "quarter"'
HOUR, START = pd.Timedelta(hours=1), pd.Timestamp("2020-01-01")
#: A part type is backtested if it has so many failures in all, and at a cut if it has so many before it.
FAILURES, FAILURES_BEFORE = 30, 3


def backblaze() -> pd.DataFrame:
    raw = pd.read_csv(RECORDS / "raw" / "backblaze_units.csv", parse_dates=["start_date", "end_date"])
    raw = raw[(raw["end_date"] > raw["start_date"]) & (raw["failed"] < 2)]
    is_fitted = (raw["end_date"] == raw["end_date"].max()) & (raw["failed"] == 0)
    names = {
        "model": "part_type",
        "serial_number": "serial",
        "start_date": "install_date",
        "start_time": "entry_age",
        "failed": "failed",
    }
    return raw[list(names)].rename(columns=names).assign(removal_date=raw["end_date"].mask(is_fitted))


def titan() -> pd.DataFrame:
    """The log as stays. A unit's age on a later stay is the time of its earlier ones."""
    log = pd.read_csv(RECORDS / "log" / "titan_events.csv", parse_dates=["date"], dtype={"serial": str})
    log = log.sort_values(["serial", "date"], kind="stable")
    following = log.groupby("serial")[["date", "event"]].shift(-1)
    stays = log.assign(
        install_date=log["date"], removal_date=following["date"], failed=(following["event"] == "failure").astype(int)
    )
    stays = stays[(log["event"] == "install") & ~(following["date"] <= log["date"])]
    hours = (stays["removal_date"] - stays["install_date"]) / HOUR
    stays["entry_age"] = hours.fillna(0).groupby(stays["serial"]).cumsum() - hours.fillna(0)
    return stays[["part_type", "serial", "install_date", "removal_date", "entry_age", "failed"]]


def rivals(stays: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp) -> dict[str, float]:
    """What a Weibull fitted before the cut expects of the units then in place, and what the last period's rate does."""
    off = stays["removal_date"].fillna(pd.Timestamp.max)

    def age(moment: pd.Timestamp) -> pd.Series:
        return stays["entry_age"] + ((off.clip(upper=moment) - stays["install_date"]) / HOUR).clip(lower=0)

    failed, earlier, in_place = (
        (stays["failed"] == 1) & (off <= start),
        start - (end - start),
        (stays["install_date"] <= start) & (off > start),
    )
    lives = pd.DataFrame({"entry_age": stays["entry_age"], "age": age(start), "failed": failed})[
        age(start) > stays["entry_age"]
    ]
    [law] = (
        fit(lives, ["weibull", "exponential"]).dropna(subset="scale").fillna({"shape": 1})[:1].itertuples()
        if failed.any()
        else [None]
    )
    hazard = ((age(end) / law.scale) ** law.shape - (age(start) / law.scale) ** law.shape)[in_place].sum() if law else 0
    rate = (failed & (off > earlier)).sum() / max((age(start) - age(earlier)).sum(), 1)
    return {"before": failed.sum(), "weibull": hazard, "last": rate * (age(end) - age(start))[in_place].sum()}


def backtests(stays: pd.DataFrame, **records: pd.DataFrame) -> pd.DataFrame:
    common = stays.groupby("part_type")["failed"].sum().loc[lambda failures: failures >= FAILURES].index
    with workspace(
        QUARTERS, **{name: table[table["part_type"].isin(common)] for name, table in records.items()}
    ) as root:
        printed = subprocess.run(
            [FLEETLIFE, "backtest", root, "--periods", "24", "--format", "csv"],
            capture_output=True,
            text=True,
            check=True,
        )
    ours = pd.read_csv(io.StringIO(printed.stdout), parse_dates=["period_start", "period_end"])
    others = [
        rivals(stays[stays["part_type"] == row.part_type], row.period_start, row.period_end)
        for row in ours.itertuples()
    ]
    return ours.join(pd.DataFrame(others)).query(f"before >= {FAILURES_BEFORE}")


def real_fleets() -> list[dict[str, str]]:
    """The score is the band's width on ln(1 + count), plus 20 times any miss."""
    drives, log = backblaze(), pd.read_csv(RECORDS / "log" / "titan_events.csv", dtype={"serial": str})
    cuts, rows = pd.concat([backtests(drives, installations=drives), backtests(titan(), events=log)]), []
    bands = {"ours": cuts[["lower_bound", "upper_bound"]].to_numpy().T}
    for name, column in (
        ("a fitted Weibull, Poisson band", "weibull"),
        ("the last period's rate, Poisson band", "last"),
    ):
        bands[name] = stats.poisson.ppf([[0.05], [0.95]], cuts[column].to_numpy() + 1e-12)
    for name, band in bands.items():
        (lower, upper), actual = np.log1p(band), np.log1p(cuts["actual"].to_numpy())
        miss = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
        held, score = np.mean(miss == 0), np.mean(upper - lower + 20 * miss)
        met = name != "ours" or (held >= 0.85 and score <= 3.5)
        rows.append(
            {
                "forecast": name,
                "quarters": f"{len(cuts)}",
                "held": f"{held:.1%}",
                "score": f"{score:.2f}",
                "met": "yes" if met else "no",
            }
        )
    return rows


def steady(fleets: int, shape: float, random: np.random.Generator, surge: float = 1) -> pd.DataFrame:
    """Stays in 400 places a fleet, with about 33 failures a month.

    In the month up to day 730, the rate is `surge` times that.
    """
    scale, places = 365 / stats.weibull_min(shape).mean(), fleets * 400
    # The clock of ageing runs faster in a surge. It starts long before, so that the fleet is steady by day 0.
    days, clock = np.array([-1e5, 699, 730, 1e5]), np.array([-1e5, 699, 699 + 31 * surge, 1e5 + 31 * (surge - 1)])
    ends = np.interp(scale * random.weibull(shape, (places, 40)).cumsum(axis=1) - 3000, clock, days)
    place, turn = np.nonzero((ends[:, 1:] > 0) & (ends[:, :-1] < 1100))
    on, off = ends[place, turn], ends[place, turn + 1]
    dates = {
        name: START + pd.to_timedelta(each, "D").round("s")
        for name, each in (("install_date", np.maximum(on, 0)), ("removal_date", off))
    }
    table = pd.DataFrame(
        {"part_type": place // 400, "serial": range(len(place)), **dates, "entry_age": np.maximum(-on, 0), "failed": 1}
    )
    return table[table["removal_date"] > table["install_date"]]


def simulated_fleets(fleets: int, random: np.random.Generator) -> Iterator[dict[str, str]]:
    cut, settings = START + pd.Timedelta(days=730), '[defaults]\nclock = "calendar"\nunit = "days"'
    for shape, surge in ((1, 1), (3, 1), (1, 3)):
        stays = steady(fleets, shape, random, surge)
        with workspace(settings, installations=stays) as root:
            run(root, "--direct", "--as-of", f"{cut}")
            forecasts, alarms = (
                query(root, "FROM forecasts"),
                query(root, "FROM work.surprises", "warehouse/warehouse.duckdb")["p_value"] <= ALARM_RATE,
            )
        if surge > 1:
            yield share_row("alarm, rate tripled", alarms, least=0.8)
            continue
        period = np.searchsorted(np.unique(forecasts["period_start"]), stays["removal_date"]) + (
            stays["removal_date"] > forecasts["period_end"].max()
        )
        actual = stays.groupby([stays["part_type"].astype(str), period]).size()
        forecasts["actual"] = actual.reindex(
            pd.MultiIndex.from_frame(forecasts[["part_type", "period"]]), fill_value=0
        ).to_numpy()
        width = forecasts["failures_upper"] - forecasts["failures_lower"]
        true_width = np.ptp(stats.poisson.ppf([0.05, 0.95], 400 * 30.44 / 365))
        yield share_row(
            f"band holds, shape {shape}",
            forecasts["actual"].between(forecasts["failures_lower"], forecasts["failures_upper"]),
            least=0.88,
        )
        for name, ratio in (
            ("the next month", width[forecasts["period"] == 1].mean() / true_width),
            ("12 months", width.mean() / true_width),
        ):
            yield {
                "case": f"width against the true law's, {name}, shape {shape}",
                "of": f"{fleets}",
                "share": f"{ratio:.2f}",
                "limit": "at most 2",
                "met": "yes" if ratio <= 2 else "no",
            }
        yield share_row(
            f"spares suffice, shape {shape}",
            forecasts.groupby("part_type")["actual"].cumsum() <= forecasts["spares"],
            least=0.88,
        )
        yield share_row(f"alarm, steady, shape {shape}", alarms, most=0.05)


def main(seed: int = 0, fleets: int = 300) -> None:
    print_table(
        "Steady fleets, each judged as if it were alone",
        shares := list(simulated_fleets(fleets, np.random.default_rng(seed))),
    )
    print_table("Quarterly backtests of Backblaze and Titan", real := real_fleets())
    finish(shares, real)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
