"""The dated past: drift, the alarm, and the command `backtest`."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from simulated_operator.store import TODAY, Store, log_of_checks

from fleetlife.fitting import fit
from support import Fleet, cli, csv_table

START, SETTINGS = (
    pd.Timestamp("2022-01-01"),
    '[defaults]\nclock = "calendar"\nunit = "days"\n[forecast]\nperiod = "quarter"\nperiods = 2',
)
ENDS = (pd.date_range(START, periods=13, freq="QS") - START).days.to_numpy()


def stays(name, rates, seed, places=150):
    """Ageless units, each replaced when it fails, at a rate a year that is given for each quarter up to 2025."""
    clock = np.r_[0, np.cumsum(np.diff(ENDS) * np.array(rates) / 365)]
    days = np.interp(
        np.random.default_rng(seed).exponential(size=(places, 40)).cumsum(axis=1), clock, ENDS, right=np.inf
    )
    on, off = np.column_stack([np.zeros(places), days[:, :-1]]), days
    on, off = on[np.isfinite(on)], np.where(np.isfinite(off), off, np.nan)[np.isfinite(on)]
    dates = {
        name: START + pd.to_timedelta(each, "D").round("s")
        for name, each in (("install_date", on), ("removal_date", off))
    }
    return pd.DataFrame({"part_type": name, "serial": range(len(on)), **dates, "failed": np.isfinite(off).astype(int)})


RECORDS = pd.concat(
    [
        stays("steady", [1] * 12, 0),
        stays("surging", [1] * 11 + [3], 1),
        stays("drifting", [3, 1, 2, 0.5, 1, 3, 2, 4, 1, 0.5, 1, 0.3], 2),
    ]
)
LATEST_EVENT = "date,asset,part_type,event\n2025-01-01,a,other,install"


@pytest.fixture(scope="module")
def dated(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("dated")).settings(SETTINGS).write("stays.csv", RECORDS)
    fleet.write("log.csv", LATEST_EVENT).run()
    return fleet


def backtest(fleet, periods=2):
    result = cli("backtest", fleet.root, "--periods", periods, "--format", "csv")
    assert result.exit_code == 0, result.output
    return csv_table(result.stdout).set_index(["part_type", "period_start"]), result.stderr


@pytest.mark.slow
def test_past_failures_are_counted_by_period_and_only_a_surge_sounds_the_alarm(dated):
    counted = RECORDS.query("part_type == 'steady'")["removal_date"].dt.to_period("Q").value_counts().sort_index()
    assert (
        dated.table("FROM past_failures WHERE part_type = 'steady' AND period > -12 ORDER BY period")[
            "failures"
        ].tolist()
        == counted.tolist()
    )
    assert dated.rows("SELECT part_type, severity FROM findings WHERE code = 'failures_surge'") == [
        ("surging", "action")
    ]


@pytest.mark.slow
def test_the_band_follows_the_recent_rate_and_the_drift_that_the_past_shows(dated):
    coming = dated.table("FROM forecasts WHERE period = 1").set_index("part_type")
    widths = (coming["failures_upper"] - coming["failures_lower"]) / np.ptp(
        stats.poisson.ppf([[0.05], [0.95]], coming["failures"].fillna(1)), axis=0
    )
    assert 1 <= widths["steady"] < 1.6 < 2 < widths["drifting"]
    assert (
        coming.loc["drifting", "failures"]
        < 0.6 * coming.loc["steady", "failures"]
        < 0.3 * coming.loc["surging", "failures"]
    )


def test_a_backtest_counts_the_units_then_in_place(fleet):
    cut, own = pd.Timestamp("2024-10-01"), RECORDS.query("part_type == 'steady'")
    table, _ = backtest(fleet.settings(SETTINGS).write("stays.csv", own).write("log.csv", LATEST_EVENT), periods=1)
    in_place = own[(own["install_date"] <= cut) & ~(own["removal_date"] <= cut)]
    served = (in_place["removal_date"].fillna(pd.Timestamp("2025-01-01")) - cut).dt.total_seconds().sum() / 86400
    row = table.loc["steady", "2024-10-01 00:00:00"]
    assert (row["actual"], row["expected"]) == (in_place["failed"].sum(), pytest.approx(served / 365, rel=0.15))


@pytest.mark.slow
def test_a_backtest_says_how_many_bands_held_and_changes_nothing(dated):
    before = {path: path.read_bytes() for path in dated.root.rglob("*") if path.is_file()}
    table, told = backtest(dated)
    assert {path: path.read_bytes() for path in dated.root.rglob("*") if path.is_file()} == before
    held = table["actual"].between(table["lower_bound"], table["upper_bound"])
    assert (len(table), held["surging"].tolist()) == (6, [True, False])
    assert f"held {held.sum()} of 6" in told


@pytest.mark.slow
def test_the_backtest_and_the_alarm_follow_the_campaigns_of_a_store(fleet, no_report):
    """The latest campaign was 20 days ago. In the bad store, it also found every second of the passed units failed."""
    log = log_of_checks(Store(shape=3, scale=6, places=400, years=8, days_since_campaign=20), np.random.default_rng(0))
    log = log[log["date"] <= TODAY].reset_index(drop=True).assign(asset="depot")
    is_latest = log["date"] > TODAY - pd.Timedelta(days=30)
    spoiled = log.index[is_latest & (log["event"] == "check")][::2]
    bad = log.assign(event=log["event"].mask(log.index.isin(spoiled), "found_failed"))
    fleet.settings('[defaults]\nclock = "calendar"\nunit = "years"')
    fleet.write("log.csv", pd.concat([log.assign(part_type="usual"), bad.assign(part_type="bad")]))
    fleet.write("today.csv", f"date,asset,hours\n{TODAY:%F},depot,0").run()
    assert fleet.rows("SELECT part_type FROM findings WHERE code = 'failures_surge'") == [("bad",)]

    quiet, campaign = backtest(fleet)[0].loc["usual"].itertuples()
    found = np.count_nonzero(is_latest & (log["event"] == "found_failed"))
    assert (quiet.expected, quiet.actual, campaign.actual) == (0, 0, found)
    assert campaign.expected == pytest.approx(found, abs=3 * np.sqrt(found))


@pytest.mark.slow
def test_nothing_after_a_cut_reaches_its_law(dated, tmp_path):
    """The later failures become removals, and a table with no dates tells of more. The service stays the same."""
    is_later = RECORDS["removal_date"] > "2024-10-01"
    fleet = dated.copy(tmp_path / "copy").write("stays.csv", RECORDS.assign(failed=RECORDS["failed"].mask(is_later, 0)))
    fleet.write("undated.csv", "part_type,age,failed,count\nsteady,3,1,500")
    (original, _), (changed, told) = backtest(dated, 1), backtest(fleet, 1)
    assert changed.drop(columns="actual").equals(original.drop(columns="actual"))
    assert (changed["actual"].sum(), "undated.csv has no dates" in told) == (0, True)


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_a_run_as_of_a_cut_fits_only_what_was_known(dated, tmp_path):
    cut, fleet = pd.Timestamp("2024-10-01"), dated.copy(tmp_path / "copy")
    fleet.run("--as-of", "2024-10-01 00:00")
    known = RECORDS.query("part_type == 'surging' and install_date <= @cut")
    lives = pd.DataFrame(
        {
            "age": (known["removal_date"].fillna(cut).clip(upper=cut) - known["install_date"]) / pd.Timedelta(days=1),
            "failed": known["removal_date"] <= cut,
        }
    )
    assert fleet.value("SELECT scale FROM fits WHERE part_type = 'surging' AND law = 'weibull'") == pytest.approx(
        fit(lives, ["weibull"])["scale"][0]
    )


def test_a_backtest_needs_dates(fleet):
    result = cli("backtest", fleet.write("lives.csv", "age,failed\n5,1").root)
    assert (result.exit_code, "needs a log or installations" in result.stderr) == (1, True)
