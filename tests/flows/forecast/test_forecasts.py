"""The forecast, against a published figure and a plain simulation."""

import datetime

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from scenarios import END_OF_2025, THREE_YEARS
from support import shared, simulated_lives

ENDS = (pd.date_range("2025-12-31", periods=13, freq="ME") - pd.Timestamp("2025-12-31")).days[1:].to_numpy()
CATALOGUE = pd.DataFrame(
    {
        "renewed": {"scale": 1000},
        "short": {"scale": 60},
        "young": {"shape": 0.7, "scale": 1500, "designated_resource": 900},
        "expiring": {"scale": 1000, "designated_resource": 700, "stock": 150},
        "dated": {"scale": 1000, "calendar_limit_days": 100, "stock": 10**6},
        "lost": {"scale": 1000, "designated_resource": 1200, "replaced": "no"},
        "mended": {"scale": 1000, "repair": "kijima_1", "repair_q": 0.5, "max_repairs": 2, "designated_resource": 1500},
    }
).T.reindex(
    columns=[
        "shape",
        "scale",
        "designated_resource",
        "calendar_limit_days",
        "replaced",
        "repair",
        "repair_q",
        "max_repairs",
        "stock",
    ]
)
CATALOGUE["shape"] = CATALOGUE["shape"].astype(float).fillna(2.5)
AGES = np.linspace(0, 1000, 120)


@END_OF_2025.scenario
def planned(fleet):
    fleet.settings("[defaults]\nusage_per_day = 5")
    fleet.write("parts.csv", CATALOGUE.assign(law="weibull").reset_index(names="part_type"))
    fleet.write(
        "units.csv", pd.concat(pd.DataFrame({"part_type": name, "age": AGES, "failed": 0}) for name in CATALOGUE.index)
    )
    fleet.write("sound.csv", "age,failed,count\n1200,0,30\n500,0,70").write(
        "more.csv", "part_type,designated_resource\nsound,1000\nfitted,1000"
    )
    fleet.write(
        "fitted.csv",
        simulated_lives(stats.weibull_min(2, scale=3000), 400, np.random.default_rng(0), part_type="fitted"),
    )


def simulated_counts(part, copies):
    """The mean failures and expiries of each month, at five hours a day. Each round is one run in every place."""
    part, random = part.dropna().to_dict(), np.random.default_rng(1)
    shape, scale = part["shape"], part["scale"]
    resource = part.get("designated_resource", np.inf)
    days_of_new_unit = min(resource / 5, part.get("calendar_limit_days", np.inf))

    virtual_age = np.tile(AGES, copies)
    due = np.maximum(resource - virtual_age, 0) / 5
    day, repairs, age_after_repair = np.zeros((3, len(due)))
    failures, expiries = [], []
    while (day <= ENDS[-1]).any():
        age_at_failure = scale * ((virtual_age / scale) ** shape + random.exponential(size=len(day))) ** (1 / shape)
        day = np.minimum(day + (age_at_failure - virtual_age) / 5, due)
        has_failed = day < due
        failures.append(day[has_failed])
        expiries.append(day[~has_failed])
        if "replaced" in part:  # it is "no", and that part type has no repairs
            break
        is_repaired = has_failed & (repairs < part.get("max_repairs", 0))
        kijima_1 = age_after_repair + part.get("repair_q", 0) * (age_at_failure - age_after_repair)
        virtual_age = age_after_repair = np.where(is_repaired, kijima_1, 0)
        repairs = np.where(is_repaired, repairs + 1, 0)
        due = np.where(is_repaired, due, day + days_of_new_unit)
    return [
        np.bincount(np.searchsorted(ENDS, np.concatenate(days)), minlength=13)[:12] / copies
        for days in (failures, expiries)
    ]


@pytest.mark.parametrize("name", CATALOGUE.index)
def test_replacements_and_expiries_against_a_plain_simulation(planned, name):
    copies, ours = (
        20 if name == "short" else 150,
        planned.table(f"FROM forecasts WHERE part_type = '{name}' ORDER BY period"),
    )
    for column, counts in zip(("failures", "expiries"), simulated_counts(CATALOGUE.loc[name], copies), strict=True):
        assert (np.abs(ours[column] - counts) <= 4 * np.sqrt(counts / copies) + 0.02 * counts + 0.03).all()
        assert ours[column].sum() == pytest.approx(counts.sum(), rel=0.02, abs=0.1)


def test_a_given_law_has_neither_doubt_nor_drift(planned):
    ours = planned.table("FROM forecasts WHERE part_type = 'renewed' ORDER BY period")
    assert (
        pytest.approx(stats.poisson.ppf([[0.05], [0.95]], ours["failures"]))
        == ours[["failures_lower", "failures_upper"]].to_numpy().T
    )
    assert ours["spares"].tolist() == stats.poisson.ppf(0.9, ours["failures"].cumsum()).tolist()
    assert planned.rows("SELECT part_type FROM findings WHERE code = 'drift_unknown'") == [("fitted",)]
    fitted = planned.one("FROM forecasts WHERE part_type = 'fitted' AND period = 12")
    assert fitted["failures_upper"] > 1.2 * stats.poisson.ppf(0.95, fitted["failures"])
    assert planned.value("SELECT max(spares) FROM forecasts WHERE part_type = 'lost'") == len(AGES)


def test_a_part_with_no_failures_gets_expiries_and_an_upper_bound(planned):
    ours = planned.table("FROM forecasts WHERE part_type = 'sound' ORDER BY period")
    assert ours["failures"].isna().all()
    assert ours["expiries"].tolist() == [30, 0, 0, 70, 0, 0, 30, 0, 0, 70, 0, 0]
    # With no failure in 71,000 hours, the failures in another 15,500 are geometric.
    assert ours["failures_upper"][0] == stats.geom.ppf(0.95, 71000 / 86500) - 1 == 1


def test_the_stock_runs_out_when_the_removals_pass_it(planned):
    removals = np.cumsum(np.sum(simulated_counts(CATALOGUE.loc["expiring"], 30), axis=0))
    [message] = planned.findings("stock_runs_out")
    told = datetime.date.fromisoformat(message.split("about ")[1][:10]) - datetime.date(2025, 12, 31)
    assert told.days == pytest.approx(np.interp(151, removals, ENDS), abs=6)
    assert not planned.findings("stock_may_run_out")


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_an_extension_saves_what_its_approval_then_shows(planned, tmp_path):
    fleet, totals = (
        planned.copy(tmp_path / "copy"),
        "SELECT sum(expiries), sum(failures) FROM forecasts WHERE part_type = 'fitted'",
    )
    gain, [before] = fleet.one("FROM extension_gains WHERE part_type = 'fitted'"), fleet.rows(totals)
    assert fleet.approve("fitted", gain["proposed_resource"]).exit_code == 0
    [after] = fleet.rows(totals)
    assert (gain["expiries_saved"], gain["failures_added"]) == pytest.approx(
        (before[0] - after[0], after[1] - before[1]), rel=0.2
    )
    assert fleet.rows("SELECT part_type, failures_added > 0 FROM extension_gains ORDER BY ALL") == [
        ("expiring", True),
        ("sound", None),
    ]


@THREE_YEARS.scenario
def bearing_cages(fleet):
    law = 'law = "weibull"\nshape = 2.035319\nscale = 11792.178'
    fleet.settings(f"[defaults]\n{law}\nreplaced = false\nusage_per_day = {300 / 365.25}")
    fleet.write("cages.csv", shared("records/lifetimes/bearing_cage.csv").read_bytes())


@pytest.mark.slow
def test_the_bearing_cages_expect_the_published_failures(bearing_cages):
    assert bearing_cages.value("SELECT failures FROM forecasts WHERE period = 1") == pytest.approx(5.0582, abs=1e-4)


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_each_unit_ages_as_its_asset_has_lately_been_used(fleet):
    days = pd.date_range("2024-01-01", "2024-12-31")
    usage = [
        pd.DataFrame({"date": days, "asset": "busier", "hours": np.where(days.month > 6, 4, 1)}),
        pd.DataFrame({"date": days[:100], "asset": "parked", "hours": 3}),
        pd.DataFrame({"date": days[-1:], "asset": "parked", "hours": 0}),
    ]
    fleet.write("usage.csv", pd.concat(usage)).write(
        "meters.csv", "date,asset,meter\n2024-01-01,metered,0\n2024-04-10,metered,100\n2024-07-19,metered,300"
    )
    installs = (
        f"2024-01-01,{asset},{part},install"
        for asset in ("busier", "parked", "metered", "unknown")
        for part in ("pump", "seal")
    )
    fleet.write("log.csv", "\n".join(["date,asset,part_type,event", *installs])).write("valve.csv", "age,failed\n5,0")
    fleet.write(
        "parts.csv",
        "part_type,designated_resource,calendar_limit_days,law,scale\npump,1017,,exponential,100\nseal,1017,400,,",
    ).run()
    due = fleet.table(
        "SELECT part_type, asset, due_date - DATE '2024-12-31' AS days, due_by FROM unit_outlook"
    ).set_index(["part_type", "asset"])
    # The meter had 358 days to go when it was last read, 165 days ago.
    assert due.loc["pump", "days"].dropna().to_dict() == {"busier": 25, "metered": 358 - 165, "unknown": 508}
    assert due.loc["seal", "due_by"].to_dict() == dict.fromkeys(
        ["parked", "metered", "unknown"], "calendar_limit_days"
    ) | {"busier": "designated_resource"}
    assert fleet.value("SELECT failures FROM forecasts WHERE part_type = 'pump' AND period = 1") == pytest.approx(
        31 * (4 + 2 + 2) / 100, rel=0.02
    )
    assert (
        "usage_per_day" in fleet.findings("no_usage_rate", "valve")[0],
        len(fleet.findings("usage_rate_assumed")),
    ) == (True, 2)
    past = fleet.table("FROM past_failures WHERE part_type = 'pump'").set_index("period")["expected"]
    assert (past[0], past[-10]) == pytest.approx((31 * 4 / 100, 29 * (1 + 3 + 1) / 100))
