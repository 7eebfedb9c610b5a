"""Whole logs give back their lives: a simulated fleet's, and a real one."""

import datetime

import numpy as np
import pandas as pd
import pytest

from support import Fleet, shared


def day(number):
    """Day 100 is the moment of `AS_OF_DECEMBER_31`."""
    return datetime.date(2024, 12, 31) + datetime.timedelta(days=number - 100)


def simulated_fleet(random, days=120):
    """Day by day, with every kind of event. Returns the log, the usage and the true lives."""
    places = [
        (f"A{asset}", part, f"{part}{slot}")
        for asset in range(4)
        for part in ("pump", "seal", "lamp")
        for slot in range(2)
    ]
    events, flown, lives, installed, shelf = [], [], [], {}, {"pump": [], "seal": [], "lamp": []}

    def end(unit, part, age, upper=None, failed=False, in_service=False):
        lives.append((part, unit["serial"], unit["entry"], age, upper, failed, in_service))

    for today in range(days):
        hours = {f"A{asset}": float(random.integers(1, 40)) / 4 for asset in range(4)}
        flown += [(day(today), asset, amount) for asset, amount in hours.items()]
        for (asset, part, _), unit in installed.items():
            unit["age"] += 24 if part == "seal" else hours[asset]
        for place in [place for place in installed if random.random() < 0.08]:
            event, unit, part = (
                random.choice(["failure", "found_failed", "removal", "check", "overhaul"]),
                installed[place],
                place[1],
            )
            events.append((day(today), *place, event, unit["serial"], None))
            if event in ("failure", "overhaul"):
                end(unit, part, unit["age"], failed=event == "failure")
            elif event == "found_failed":
                end(unit, part, unit["seen"], unit["age"], failed=True)
            if event in ("failure", "found_failed", "overhaul"):
                unit.update(entry=0.0, age=0.0)
            unit["seen"] = unit["age"]
            if event not in ("check", "overhaul"):
                shelf[part].append(installed.pop(place))
        for place in [place for place in places if place not in installed and random.random() < 0.7]:
            part, stated = place[1], None
            if part != "lamp" and shelf[part] and random.random() < 0.6:  # lamps have no serials, so never return
                unit = shelf[part].pop(random.integers(len(shelf[part])))
            else:
                stated = float(random.integers(1, 900)) if random.random() < 0.3 else None
                serial = None if part == "lamp" else f"{len(events):05}"
                unit = {"serial": serial, **dict.fromkeys(("entry", "age", "seen"), stated or 0.0)}
            installed[place] = unit
            events.append((day(today), *place, "install", unit["serial"], stated))
    for (_, part, _), unit in installed.items():
        end(unit, part, unit["age"], in_service=True)
    for part, units in shelf.items():
        for unit in (unit for unit in units if unit["age"]):
            end(unit, part, unit["age"])
    columns = ["date", "asset", "part_type", "position", "event", "serial", "age"]
    return pd.DataFrame(events, columns=columns), pd.DataFrame(flown, columns=["date", "asset", "hours"]), lives


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_a_simulated_fleet_in_shuffled_overlapping_files_gives_back_its_lives(tmp_path, seed):
    random = np.random.default_rng(seed)
    events, flown, lives = simulated_fleet(random)
    if seed % 2:
        flown = flown.assign(meter=flown.pop("hours").groupby(flown["asset"]).cumsum() + 1000)
    files = [("parts.csv", "part_type,clock,ages_on_shelf\nseal,calendar,false")]
    for name, table in (("log", events), ("usage", flown)):
        home = random.integers(0, 3, len(table))
        pieces = (table[(home == index) | (random.random(len(table)) < 0.3)] for index in range(3))
        files += [
            (f"{name} {index}.csv", piece.sample(frac=1, random_state=seed)) for index, piece in enumerate(pieces)
        ]

    at_once, nightly = Fleet(tmp_path / "at once"), Fleet(tmp_path / "nightly")
    for count, index in enumerate(random.permutation(len(files))):
        at_once.write(*files[index])
        nightly.write(*files[index])
        if count % 3 == 0:
            nightly.build()
    for fleet in (at_once.build(), nightly):
        found = fleet.rows("SELECT part_type, serial, entry_age, age, age_upper, failed, in_service FROM lifetimes")
        assert sorted(found, key=str) == sorted(((*life[:5], bool(life[5]), life[6]) for life in lives), key=str)
        assert not fleet.rows("FROM findings WHERE code NOT IN ('not_seen_working', 'checks_not_logged')")
        assert fleet.value("SELECT sum(rows_loaded) FROM files") == len(events) + len(flown) + 1


@pytest.mark.slow
def test_the_titan_log_gives_its_authors_summary(fleet):
    fleet.settings('[defaults]\nclock = "calendar"').write(
        "titan.csv", shared("records/log/titan_events.csv").read_bytes()
    )
    totals = fleet.build("2019-08-01 20:07:33").table("SELECT units, failures, exposure FROM parts ORDER BY part_type")
    assert totals.to_numpy() == pytest.approx(np.array([[11_370, 62, 220.26e6], [18_837, 5_027, 663.53e6]]), rel=1e-3)
