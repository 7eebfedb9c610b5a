"""The achieved Kти and the measured times, in a case worked by hand. The run is as of 2025-04-01."""

import pytest

#: February has 672 hours, and March 744.
LOG = """asset,start,end,reason,part_type
    A,2025-02-10 08:00,2025-02-10 18:00,check,radar
    A,2025-02-10 16:00,2025-02-10 22:00,repair,radar
    A,2025-02-10 20:00,2025-02-11 04:00,waiting,
    A,2025-02-28 12:00,2025-03-01 06:00,service,radar
    B,2025-03-05 00:00,2025-03-05 04:00,repair,radar
    B,2025-03-05 04:00,2025-03-07 04:00,waiting,radar
    B,2025-03-07 04:00,2025-03-07 10:00,repair,radar
    B,2025-03-30 00:00,,repair,radar
    B,2025-04-20 00:00,2025-04-21 00:00,check,radar"""
#: It had the repair of February 10 still open.
EARLIER_EXPORT = """asset,start,end,reason,part_type
    A,2025-02-10 08:00,2025-02-10 18:00,check,radar
    A,2025-02-10 16:00,,repair,radar"""
BY_DAY = """date,asset,hours,reason,part_type
    2025-03-11,C,3,check,pump
    2025-03-11,C,12,repair,pump
    2025-03-12,C,11,repair,pump
    2025-03-13,C,13,repair,pump"""
EVENTS = """date,asset,part_type,serial,event
    2025-01-01,A,radar,1,install
    2025-01-01,B,radar,2,install
    2025-01-01,D,radar,3,install
    2025-03-02,C,pump,4,install"""


@pytest.fixture(scope="module")
def built(empty_fleet, tmp_path_factory):
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("downtime") / "fleet")
    fleet.settings('[defaults]\nclock = "calendar"')
    fleet.write("log.csv", LOG).write("old log.csv", EARLIER_EXPORT).write("by day.csv", BY_DAY)
    fleet.write("events.csv", EVENTS)
    fleet.write("parts.csv", "part_type,unit,repair_time,service_time\nradar,hours,,0\npump,days,0.1,")
    return fleet.build(as_of="2025-04-01")


def test_hours_that_overlap_cross_a_periods_end_or_are_still_open(built):
    assert built.rows(
        """SELECT asset, month(period_start), up_hours, maintenance_hours, repair_hours, waiting_hours
           FROM achieved_kti ORDER BY asset NULLS LAST, 2"""
    ) == [
        ("A", 2, 640, 8 + 12, 6, 6),
        ("A", 3, 738, 6, 0, 0),
        ("B", 2, 672, 0, 0, 0),
        ("B", 3, 638, 0, 4 + 6 + 48, 48),
        ("C", 3, 705, 3, 36, 0),
        (None, 2, 1312, 20, 6, 6),
        (None, 3, 2081, 9, 94, 48),
    ]
    assert built.rows("SELECT kti, availability FROM achieved_kti WHERE asset IS NULL ORDER BY period_start") == [
        pytest.approx((1312 / 1338, 1312 / 1344)),
        pytest.approx((2081 / 2184, 2081 / 2232)),
    ]
    assert built.value("SELECT sum(rows_duplicate) FROM files") == 2


def test_a_measured_time_stands_in_only_for_a_setting_that_is_not_set(built):
    """The radar's finished repairs took 6 hours, and 4 + 6 with waiting between."""
    assert built.rows("SELECT part_type, check_time, service_time, repair_time FROM parts ORDER BY 1") == [
        ("pump", 3 / 24, 0, 0.1),
        ("radar", 10, 0, 8),
    ]
    [measured] = built.findings("time_measured", "radar")
    assert "Time of a repair (repair_time): it is not set, so it is the mean of 2 jobs" in measured
    assert "still open (1)" in measured
    [far] = built.findings("time_differs")
    assert "(repair_time): it is set to 0.1 days, but the mean in the downtime is 0.5" in far


def test_a_part_types_own_kti_counts_only_the_assets_that_the_log_names(built):
    down, waiting = 10 + 6 + 18 + 10 + 48, 48
    up = 2 * (672 + 744) - down - waiting
    assert built.value("SELECT kti FROM achieved_part_kti WHERE part_type = 'radar'") == pytest.approx(up / (up + down))


@pytest.mark.slow
def test_the_periods_after_a_log_has_stopped_do_not_pass_for_perfect_ones(fleet):
    weekly = [f"A,2025-{month:02}-{day:02},2,check" for month in (1, 2) for day in (3, 10, 17, 24)]
    fleet.write("log.csv", "\n".join(["asset,date,hours,reason", *weekly])).build(as_of="2025-07-01")
    assert fleet.rows("SELECT month(period_start) FROM achieved_kti WHERE asset = 'A' ORDER BY 1") == [(1,), (2,)]


@pytest.mark.slow
def test_the_totals_of_the_last_month_count_and_an_unknown_part_type_is_named(fleet):
    fleet.write("log.csv", "date,asset,repair hours,part_type\n2025-10-31,A,5,\n2025-11-30,A,115,radr").build()
    assert fleet.value("SELECT sum(repair_hours) FROM achieved_kti WHERE asset = 'A'") == 120
    assert "log.csv, line 3" in fleet.findings("part_unknown")[0]


@pytest.mark.slow
def test_a_table_speaks_only_for_its_own_time_and_totals_are_no_jobs(fleet):
    fleet.write("long.csv", "month,asset,part_type,check hours\n2025-01,A,radar,40\n2025-03,A,radar,40")
    fleet.write("short.csv", "asset,start,end,reason\nB,2025-03-02,2025-03-04,repair\nB,2025-03-09,2025-03-10,storm")
    fleet.write("parts.csv", "part_type,unit\nradar,hours").build(as_of="2025-04-01")
    assert fleet.rows("SELECT month(period_start) FROM achieved_kti WHERE asset = 'B'") == [(3,)]
    assert not fleet.rows("FROM measured_times")
    assert "achieved Kти is too high" in fleet.findings("rows_rejected")[0]
