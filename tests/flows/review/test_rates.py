"""The rates of removals, on logs whose counts are known."""

import pandas as pd
import pytest
from scipy import stats

from decided import revoke
from scenarios import END_OF_2025
from support import cli

DECEMBER = "period_end::DATE = '2025-12-31'"


def flown(*assets, start="2023-06-01", end="2025-12-31"):
    """Ten hours on every day."""
    return pd.concat([pd.DataFrame({"date": pd.date_range(start, end), "asset": name, "hours": 10}) for name in assets])


def log(*rows):
    return "\n".join(["date,asset,part_type,position,serial,event", *rows])


def repairs(part_type, by_month, first_month="2024-01"):
    """One unit that is repaired in place so many times in each month, and last on the month's 28th."""
    months = pd.period_range(first_month, periods=len(by_month), freq="M")
    days = [
        f"{month}-{28 - number:02}" for month, count in zip(months, by_month, strict=True) for number in range(count)
    ]
    unit = f"A,{part_type},{part_type},{part_type}1"
    return [f"2023-06-01,{unit},install", *(f"{day},{unit},repair" for day in sorted(days))]


@END_OF_2025.scenario
def shop(fleet):
    """December: a failure, a cleared removal, one that awaits the shop, and a scheduled one. N1 is cleared thrice."""
    rows = [f"2023-06-01,A,pump,{place},{serial},install" for place, serial in enumerate(["F1", "N1", "W1", "S1"])]
    for month in ("03", "07", "12"):
        rows += [
            f"2025-{month}-05,A,pump,1,N1,unscheduled_removal",
            f"2025-{month}-05,A,pump,1,X{month},install",
            f"2025-{month}-08,A,pump,1,N1,no_fault",
            f"2025-{month}-20,A,pump,1,X{month},removal",
            f"2025-{month}-20,A,pump,1,N1,install",
        ]
    for place, old, event in ((0, "F1", "failure"), (2, "W1", "unscheduled_removal"), (3, "S1", "removal")):
        rows += [f"2025-12-31,A,pump,{place},{old},{event}", f"2025-12-31,A,pump,{place},{old}b,install"]
    fleet.write("log.csv", log(*rows)).write("usage.csv", flown("A"))


def test_a_month_counts_failures_and_suspicions_but_no_scheduled_removal(shop):
    month = shop.one(f"FROM removal_rates WHERE {DECEMBER}")
    assert (month["service"], month["removals"], month["failures"], month["no_fault"]) == (pytest.approx(1240), 3, 2, 1)
    assert (month["rate"], month["failure_rate"]) == pytest.approx((3 / 1.24, 2 / 1.24))
    bounds = stats.chi2.ppf(0.05, 6) / 2.48, stats.chi2.ppf(0.95, 8) / 2.48
    assert (month["rate_lower"], month["rate_upper"]) == pytest.approx(bounds)


def test_the_yearly_figures_are_over_whole_years(shop):
    month = shop.one(f"FROM removal_rates WHERE {DECEMBER}")
    assert (month["mtbur"], month["mtbf"], month["no_fault_share"]) == pytest.approx((14600 / 5, 14600 / 2, 3 / 5))
    assert shop.rows("SELECT count(*), count(mtbur) FROM removal_rates WHERE period_end < '2025-03-01'") == [(14, 0)]


def test_a_serial_that_is_cleared_three_times_is_named(shop):
    assert "no fault found: N1 (3)." in shop.findings("repeated_no_fault")[0]


@END_OF_2025.scenario
def plain_removals(fleet):
    fleet.settings("[defaults]\ndesignated_resource = 9000")
    rows = ["2023-06-01,A,pump,1,OLD,install", "2025-10-01,A,pump,2,YOUNG,install"]
    for place, serial in ((1, "OLD"), (2, "YOUNG")):
        rows += [f"2025-11-15,A,pump,{place},{serial},removal", f"2025-11-15,A,pump,{place},{serial}2,install"]
    fleet.write("log.csv", log(*rows)).write("usage.csv", flown("A"))


def test_a_plain_removal_is_unscheduled_only_short_of_the_limit(plain_removals):
    assert plain_removals.rows(
        "SELECT month(period_end), removals, failures FROM removal_rates WHERE removals > 0"
    ) == [(11, 1, 0)]


@END_OF_2025.scenario
def worsening(fleet):
    fleet.write("parts.csv", "part_type,group\nfan,21\nvalve,21\nlamp,")
    rows = [
        *repairs("fan", [3] * 21 + [12, 9, 8]),
        *repairs("valve", [2] * 24),
        *repairs("lamp", [3] * 20 + [14, 3, 3, 3]),
    ]
    fleet.write("log.csv", log(*rows)).write("usage.csv", flown("A"))


def test_an_alert_stands_through_further_bad_months_and_ends_with_a_good_one(worsening):
    alerts = worsening.rows("SELECT part_type, month(period_end) FROM removal_rates WHERE is_alert ORDER BY ALL")
    assert alerts == [("fan", 10), ("fan", 11), ("fan", 12), ("lamp", 9)]
    assert worsening.findings("rate_alert", "lamp") == []
    [message] = worsening.findings("rate_alert", "fan")
    assert (
        "since 2025-09-30. The period to 2025-12-31 had 8 unscheduled removals, where about 3.1 were usual" in message
    )


def test_a_group_sums_its_part_types(worsening):
    month = worsening.one(f"FROM group_removal_rates WHERE \"group\" = '21' AND {DECEMBER}")
    assert (month["service"], month["removals"], month["is_alert"]) == (pytest.approx(620), 10, True)
    assert month["mtbur"] == pytest.approx(7300 / (9 * 3 + 29 + 24))


@END_OF_2025.scenario
def late_usage(fleet):
    fleet.write("log.csv", log(*repairs("fan", [8] * 23), *repairs("lamp", [])))
    fleet.write("usage.csv", flown("A", end="2025-12-05"))


def test_usage_that_is_not_entered_yet_does_not_shrink_the_service(late_usage):
    month = late_usage.one(f"FROM removal_rates WHERE part_type = 'lamp' AND {DECEMBER}")
    assert month["service"] == pytest.approx(310)


@END_OF_2025.scenario
def checked_each_quarter(fleet):
    """Each campaign finds ten of a hundred failed, and the months between find none."""
    fleet.settings('[defaults]\nclock = "calendar"\nunit = "days"')
    rows = [f"2023-09-15,D,flare,{place},F{place},install" for place in range(100)]
    for number, day in enumerate(pd.date_range("2023-12-15", "2025-12-15", freq=pd.DateOffset(months=3))):
        for place in range(100):
            events = ["found_failed", "overhaul"] if place // 10 == number else ["check"]
            rows += [f"{day:%Y-%m-%d},D,flare,{place},F{place},{event}" for event in events]
    fleet.write("log.csv", log(*rows))


def test_a_campaign_of_checks_is_held_against_the_earlier_campaigns(checked_each_quarter):
    month = checked_each_quarter.one(f"FROM removal_rates WHERE {DECEMBER}")
    assert month["removals"] == 10
    assert month["usual_rate"] == pytest.approx(month["rate"], rel=0.02)
    assert not checked_each_quarter.rows("FROM removal_rates WHERE is_alert")


@pytest.mark.slow
def test_from_the_end_of_a_short_month_the_periods_are_months_of_the_calendar(fleet):
    fleet.write("log.csv", log(*repairs("fan", [1] * 3))).write("usage.csv", flown("A", end="2024-04-30"))
    fleet.weigh()
    with fleet.workspace.reading() as database:
        ends = database.execute(
            "SELECT day(period_end) FROM work.periods WHERE abs(period) < 3 ORDER BY period"
        ).fetchall()
    assert ends == [(29,), (31,), (30,), (31,), (30,)]


@END_OF_2025.scenario
def overhauled(fleet):
    fleet.settings("[defaults]\ndesignated_resource = 6000")
    rows = [f"2023-06-01,A,{name},{name},{name}1,install" for name in ("planned", "after_failure", "repaired")]
    rows += ["2024-10-01,A,planned,planned,planned1,overhaul", "2024-10-01,A,repaired,repaired,repaired1,repair"]
    unit = "A,after_failure,after_failure,after_failure1"
    rows += [f"2024-10-01,{unit},failure", f"2024-10-10,{unit},overhaul", f"2024-10-20,{unit},install"]
    fleet.write("log.csv", log(*rows)).write("usage.csv", flown("A"))


def test_only_a_repair_and_no_overhaul_is_said_to_restart_the_resource(overhauled):
    assert overhauled.value("SELECT min(total_age) FROM unit_outlook") > 9000
    assert overhauled.rows("SELECT part_type FROM findings WHERE code = 'resource_restarted'") == [("repaired",)]


@END_OF_2025.scenario
def retired_lamps(fleet):
    """The faultless lamps made nine tenths of the group's service, until they were taken out in October."""
    fleet.write("parts.csv", "part_type,group\nfan,33\nlamp,33")
    rows = repairs("fan", [5] * 24)
    for place in range(9):
        rows += [f"2023-06-01,A,lamp,{place},L{place},install", f"2025-10-01,A,lamp,{place},L{place},removal"]
    fleet.write("log.csv", log(*rows)).write("usage.csv", flown("A"))


def test_a_change_in_the_mix_of_a_group_raises_no_alert(retired_lamps):
    rates = retired_lamps.table("FROM group_removal_rates WHERE \"group\" = '33' ORDER BY period_end")
    assert rates["rate"].iloc[-1] == pytest.approx(10 * rates["rate"].iloc[0])
    assert not rates["is_alert"].any()


@END_OF_2025.scenario
def usage_stopped(fleet):
    """Usage ends in October. In December a unit with no recorded age fails, and one comes off at its true limit."""
    fleet.settings("[defaults]\ndesignated_resource = 2000")
    rows = ["2025-06-01,A,pump,1,OLD,install", "2025-11-01,A,pump,2,NEW,install", "2025-01-01,A,pump,3,SHOP,install"]
    rows += ["2025-12-18,A,pump,1,OLD,removal", "2025-12-18,A,pump,1,NEXT,install", "2025-12-20,A,pump,2,NEW,failure"]
    rows += ["2025-03-01,A,pump,3,SHOP,removal", "2025-03-02,A,pump,3,SHOP,overhaul", "2025-03-01,A,pump,3,X,install"]
    fleet.write("log.csv", log(*rows)).write("usage.csv", flown("A", end="2025-10-15"))


def test_a_failure_needs_no_age_to_count_and_a_planned_removal_does_not_look_early(usage_stopped):
    counted = usage_stopped.rows("SELECT month(period_end), removals, failures FROM removal_rates WHERE removals > 0")
    assert counted == [(12, 1, 1)]


@END_OF_2025.scenario
def usage_with_a_gap(fleet):
    usage = flown("A")
    fleet.write("log.csv", log(*repairs("fan", [12] * 24)))
    fleet.write("usage.csv", usage[~usage["date"].between("2025-12-01", "2025-12-20")])


def test_an_alert_on_little_service_points_to_the_usage(usage_with_a_gap):
    assert "only 35% of the usual service" in usage_with_a_gap.findings("rate_alert", "fan")[0]


@pytest.mark.slow
def test_an_approval_does_not_rewrite_past_removals_and_its_revocation_leaves_no_proposal(fleet):
    rows = ["2024-06-01,A,pump,1,LEADER,install", "2025-02-01,A,pump,1,LEADER,removal", "2025-02-01,A,pump,1,B,install"]
    fleet.settings("[defaults]\ndesignated_resource = 2000")
    fleet.write("log.csv", log(*rows)).write("usage.csv", flown("A")).run()
    assert fleet.approve("pump", 4000, "--force").exit_code == 0
    fleet.run()
    assert fleet.value("SELECT sum(removals) FROM removal_rates") == 0
    assert fleet.rows("SELECT first_run FROM findings WHERE code = 'extension_unsupported'") == [(2,)]
    assert revoke(fleet, 1).exit_code == 0
    assert fleet.findings("extension_gain") == []
    assert "Proposed" not in cli("changes", fleet.root, "--since", 2).stdout


@pytest.mark.slow
def test_a_raised_limit_on_any_clock_leaves_past_removals_scheduled(fleet):
    """Each unit came off after 190 days, which is 1,900 hours."""
    limits = {"hour_limit": 2000, "calendar_resource_days": 200, "calendar_limit_days": 200, "total_resource": 2000}
    rows = []
    for name in limits:
        rows += [f"2025-01-01,A,{name},{name},OLD{name},install", f"2025-07-10,A,{name},{name},OLD{name},removal"]
        rows += [f"2025-07-10,A,{name},{name},NEW{name},install"]
    fleet.write("log.csv", log(*rows)).write("usage.csv", flown("A"))
    for ratio in (1, 1.5):
        catalogue = pd.DataFrame([{"part_type": name, name: int(ratio * value)} for name, value in limits.items()])
        fleet.write("parts.csv", catalogue).run()
        assert fleet.rows("SELECT count(DISTINCT part_type), sum(removals) FROM removal_rates") == [(4, 0)]
        assert fleet.value("SELECT sum(sound_removals) FROM forecasts") == 0


@END_OF_2025.scenario
def shared_log(fleet):
    rows = [f"2024-01-01,A,{name},{name},{name}1,install" for name in ("pump", "radio")]
    rows += ["2025-02-01,A,radio,radio,radio1,unscheduled_removal"]
    rows += ["2025-06-01,A,pump,pump,pump1,removal", "2025-06-01,A,pump,pump,pump2,install"]
    fleet.write("log.csv", log(*rows)).write("usage.csv", flown("A"))


def test_a_suspicion_of_one_part_type_does_not_make_the_removals_of_another_scheduled(shared_log):
    assert shared_log.value("SELECT sum(removals) FROM removal_rates WHERE part_type = 'pump'") == 1
