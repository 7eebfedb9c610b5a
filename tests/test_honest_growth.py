"""A year of honest growth, with a small mistake in each month's records, never needs `accept`.

Each month's records are written afresh from the simulated history, so they correct the mistake of the month before.
"""

import itertools

import pytest
from simulated_operator.records import FAILURES, LAYOUTS, events_until, records, settings_for
from simulated_operator.simulation import simulate
from simulated_operator.truth import Asset, Operator, Part

MONTH_ENDS = range(300, 660, 30)


def last_failure(events):
    return next(event for event in reversed(events) if event.kind in FAILURES)


def is_at_or_after(event, failure):
    """The failure itself, and what follows in its position."""
    return (event.asset, event.position) == (failure.asset, failure.position) and event.day >= failure.day


def wrong_age(events, today):
    """The age of the last failure is mistyped, and so is that of a used unit when it was first fitted."""
    used_unit = next(event for event in events if event.run > 0)
    mistyped = (last_failure(events), used_unit)
    return [
        event._replace(run=event.run + 9, total_age=event.total_age + 9) if event in mistyped else event
        for event in events
    ]


def wrong_date(events, today):
    """The last failure, and the install that followed, are dated two days early."""
    failure = last_failure(events)
    return [
        event._replace(day=event.day - 2) if is_at_or_after(event, failure) and event.day == failure.day else event
        for event in events
    ]


def wrong_serial(events, today):
    serial = last_failure(events).serial
    return [event._replace(serial=f"{serial}1") if event.serial == serial else event for event in events]


def failure_not_yet_entered(events, today):
    """Only one of this month. To leave out a failure that last month's records had would be a real loss."""
    failure = last_failure(events)
    if failure.day <= today - MONTH_ENDS.step:
        return events
    return [event for event in events if not is_at_or_after(event, failure)]


def history_of(name, seed):
    part = Part(name, 3, 1200, designated_resource=1000, total_resource=4000, leader_share=0.6, leader_age=1400)
    assets = (Asset(f"{name} 1", positions=12, hours_per_day=3), Asset(f"{name} 2", positions=12, hours_per_day=5))
    return simulate(Operator(part, assets, used_share=0.5, removal_chance=0.001), MONTH_ENDS[-1], seed)


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_twelve_months_of_growth_and_small_corrections_raise_no_alarm(fleet):
    """Each layout of records has a part type of its own, named after the layout."""
    histories = {layout: history_of(layout.__name__, seed) for seed, layout in enumerate(LAYOUTS)}
    mistakes = itertools.cycle([wrong_age, wrong_date, wrong_serial, failure_not_yet_entered])
    for today, mistake in zip(MONTH_ENDS, mistakes, strict=False):
        failures = {}
        fleets = []
        for layout, history in histories.items():
            entered = mistake(events_until(history, today), today)
            failures[layout.__name__] = sum(event.kind in FAILURES for event in entered)
            tables = records(history._replace(events=entered), today, layout)
            fleets.append(tables)
            for name, table in tables.items():
                fleet.write(f"{layout.__name__}/{name}.csv", table)
        fleet.workspace.settings.write_text(settings_for(fleets))

        fleet.run()

        month = f"day {today}, with {mistake.__name__}"
        assert fleet.rows("SELECT path, remark FROM files WHERE status <> 'loaded'") == [], month
        assert "nothing to accept" in fleet.accept().output, month
        assert dict(fleet.rows("SELECT part_type, failures FROM parts")) == failures, month
