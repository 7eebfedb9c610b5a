"""A likely misreading is said, and bars an extension."""

import numpy as np
import pandas as pd
import pytest

from fleetlife.data.reading.tables.read import read_file
from fleetlife.data.settings.reading import Reading
from shared_fleets import USUAL
from support import ROOT, case, csv_table

pytestmark = pytest.mark.usefixtures("no_report")

CASES = ROOT / "tests" / "cases" / "evidence"
VEHICLES = pd.read_csv(CASES / "history_by_asset" / "records" / "pump.csv")
SPELLS = pd.read_csv(CASES / "start_stop_beside_covariate_age" / "records" / "spells.csv")


@pytest.fixture
def doubts(tmp_path):
    def doubts(table, **settings):
        table.to_csv(tmp_path / "pump.csv", index=False)
        [read] = read_file(tmp_path / "pump.csv", "pump.csv", Reading(**settings)).tables
        return sorted(read.doubts.rows["code"])

    return doubts


def weibull(fleet):
    return fleet.rows("SELECT round(shape, 3), round(scale, 1) FROM fits WHERE law = 'weibull'")


def limited_by(fleet):
    return fleet.rows("SELECT extension, limited_by FROM extension_proposals")


@pytest.mark.slow
def test_a_history_by_asset_is_barred_until_it_is_read_as_one(tmp_path):
    fleet = case("evidence/history_by_asset", tmp_path).weigh()
    assert limited_by(fleet) == [(0, "looks_like_history")]
    assert "layout = 'history'" in fleet.findings("looks_like_history")[0]
    fleet.settings("[columns]\nVehicle = 'serial'", "[reading.files.'pump.csv']\nlayout = 'history'").run()
    assert weibull(fleet) == [(5.395, 257.3)]
    assert not fleet.findings("looks_like_history") + fleet.findings("failures_withdrawn")


@pytest.mark.parametrize("header", ["Vehicle", "serial", "Engine"])
@pytest.mark.parametrize("order", ["as written", "newest first", "by age", "shuffled"])
def test_histories_are_seen_under_any_column_and_in_any_order(doubts, header, order):
    rows = {
        "as written": VEHICLES,
        "newest first": VEHICLES[::-1],
        "by age": VEHICLES.sort_values("Hours"),
        "shuffled": VEHICLES.sample(frac=1, random_state=0),
    }[order].rename(columns={"Vehicle": header})
    assert doubts(rows) == ["looks_like_history"]
    assert doubts(rows, layout="lives") == []


def test_a_history_is_seen_beside_the_serials_of_the_removed_units_and_despite_a_slip(doubts):
    rows = pd.concat([VEHICLES.assign(Vehicle=VEHICLES["Vehicle"] + suffix) for suffix in "12"], ignore_index=True)
    rows.loc[2, "Hours"] = 6500
    assert doubts(rows.assign(serial=[f"S{number}" for number in rows.index])) == ["looks_like_history"]


@pytest.mark.slow
def test_separate_lives_are_seldom_taken_for_histories(doubts):
    random, fleets = np.random.default_rng(0), []
    for name in range(300):
        for asset in range(random.integers(3, 30)):
            ends = np.cumsum(1000 * random.weibull(0.7 + name % 4, 40))
            watched = random.uniform(500, 4000)
            ages = np.diff([0, *ends[ends < watched], watched]).round(1) + 0.1
            fleets += [(name, asset, age, run < len(ages)) for run, age in enumerate(ages, 1)]
    rows = pd.DataFrame(fleets, columns=["part_type", "asset", "age", "failed"]).assign(base=lambda t: t["asset"] % 3)
    assert len(doubts(rows)) <= 1
    assert len(doubts(rows.sort_values("age"))) <= 1


@pytest.mark.slow
def test_a_log_of_failures_by_the_odometer_looks_like_a_history(fleet):
    failures = VEHICLES.query("Status == 'failed'")
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(failures["Hours"], "D")
    log = pd.DataFrame({"date": dates, "asset": failures["Vehicle"], "age": failures["Hours"]})
    fleet.settings("[defaults]\ndesignated_resource = 200")
    fleet.write("log.csv", log.assign(part_type="pump", event="failure")).weigh()
    assert limited_by(fleet) == [(0, "looks_like_history")]
    assert not fleet.settings("", "[reading.files.'log.csv']\nlayout = 'lives'").build().findings("looks_like_history")


@pytest.mark.slow
def test_start_and_stop_beside_an_age_are_named_and_the_cure_works(tmp_path):
    fleet = case("evidence/start_stop_beside_covariate_age", tmp_path)
    fleet.settings("[defaults]\ndesignated_resource = 20").weigh()
    assert "'TIME0' and 'TIME1' look like the start and the end" in fleet.findings("column_may_matter")[0]
    assert limited_by(fleet) == [(0, "column_may_matter")]
    mapping = "[columns]\nTIME0 = 'entry_age'\nTIME1 = 'age'\nID = 'serial'"
    fleet.settings(mapping, "[reading.files.'spells.csv']\nlayout = 'history'").run()
    assert (weibull(fleet), fleet.findings("column_may_matter")) == ([(5.395, 257.3)], [])


@pytest.mark.parametrize("headers", [("start", "stop"), ("p", "q"), ("entry", "exit"), ("від", "до")])
def test_start_and_stop_are_known_by_their_names_or_by_following_on(doubts, headers):
    rows = SPELLS.rename(columns=dict(zip(["TIME0", "TIME1"], headers, strict=True)))
    assert doubts(rows.assign(AGE=rows["AGE"] + 2000).sample(frac=1, random_state=0)) == ["column_may_matter"]


def test_an_age_that_is_their_difference_is_the_life_and_one_that_is_their_end_lacks_its_entry(doubts):
    assert doubts(SPELLS.assign(AGE=SPELLS["TIME1"] - SPELLS["TIME0"])) == []
    assert "column_may_matter" in doubts(SPELLS.assign(AGE=SPELLS["TIME1"]))
    assert doubts(SPELLS, columns={"AGE": "age"}) == []


@pytest.mark.parametrize("header", ["Age at last inspection", "Number of items", "Hours at entry", "Found at"])
def test_an_unused_column_that_may_matter_bars_until_it_is_mapped(doubts, header):
    rows = pd.DataFrame({"age": [900, 1300, 1400], "failed": [1, 0, 0], header: [700, 800, 20]})
    assert (doubts(rows), doubts(rows, columns={header: "ignore"})) == (["column_may_matter"], [])


@pytest.mark.slow
def test_a_header_that_is_a_unit_of_time(tmp_path):
    fleet = case("evidence/bare_unit_header", tmp_path).edit_settings(
        "[defaults]", "[defaults]\ndesignated_resource = 4000"
    )
    assert "gives times in days" in fleet.weigh().findings("unit_mismatch")[0]
    assert limited_by(fleet) == [(0, "unit_mismatch")]
    fleet.edit_settings("designated_resource = 4000", "unit = 'days'").run()
    assert not fleet.findings("unit_mismatch")
    next_year = "52 * (1 - exp((5000 / scale) ** shape - (5365.25 / scale) ** shape))"
    assert fleet.value(f"SELECT round({next_year}, 2) FROM laws_in_use") == 1.56
    # The forecast is a mean over all the Weibulls that eight failures allow.
    assert 1.2 < fleet.value("SELECT failures FROM forecasts") < 1.9


#: The header of each part type's ages, and the unit that the catalogue gives it.
HEADERS = {
    "headed a": ("Days to failure", "months"),
    "headed b": ("Години", "months"),
    "headed c": ("Час", "months"),
    "headed d": ("cycles", "landings"),
    "headed e": ("Hours", "months"),
}


@USUAL.given(
    {
        **{f"{name}.csv": f"{header},failed,count\n9,no,30" for name, (header, _) in HEADERS.items()},
        "parts with units.csv": "part_type,unit,designated_resource\n"
        + "".join(f"{name},{unit},5\n" for name, (_, unit) in HEADERS.items()),
    }
)
def test_which_headers_state_a_unit(built):
    mismatches = {name: len(built.findings("unit_mismatch", name)) for name in HEADERS}
    assert mismatches == {"headed a": 1, "headed b": 1, "headed c": 0, "headed d": 1, "headed e": 1}
    assert {name for name in HEADERS if built.proposals()[name] > 5} == {"headed c", "headed d"}


@pytest.mark.slow
def test_a_failure_that_may_be_listed_twice_bars_an_extension(fleet):
    rows = [f"pump,{serial},1300,no" for serial in range(40)] + ["pump,0,200,yes", "pump,1,300,yes"]
    fleet.settings("[defaults]\ndesignated_resource = 1000", '[reading.files."*"]\nlayout = "history"')
    fleet.write("h.csv", "\n".join(["part_type,serial,age,failed", *rows])).weigh()
    assert fleet.value("SELECT extension FROM extension_proposals") > 0
    fleet.write("h.csv", "\n".join(["part_type,serial,age,failed", *rows, rows[-1]])).weigh()
    assert fleet.rows("SELECT extension, limited_by FROM extension_proposals") == [(0, "tied_failures")]


@pytest.mark.slow
def test_a_factor_that_was_not_read_bars_an_approval(fleet):
    fleet.settings('[defaults]\ndesignated_resource = 1000\n[factors]\nmaker = "population"')
    fleet.write("pump.csv", "age,failed,count,Manufacturer\n1300,no,40,Alpha\n500,no,40,Beta\n").run()
    assert "factor_not_read" in fleet.approve("pump", 1100).stderr


def test_installations_without_their_removal_dates_bar_an_extension(doubts):
    stays = csv_table("part_type,asset,serial,install_date,failed\npump,A,1,2024-01-01,yes\npump,A,2,2024-02-01,")
    assert doubts(stays) == ["column_may_matter"]
    assert doubts(stays.drop(columns="failed")) == []
