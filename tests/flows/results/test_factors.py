"""Factors through the whole product: reading them, each unit's outlook, and the extension."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from scenarios import SharedRun, copy_case
from support import cli

pytestmark = pytest.mark.usefixtures("no_report")

#: A maker is a category, and a supplier is a population. The latest log, that of `mod_blank`, sets the present.
WITH_FACTORS = SharedRun(
    "factors", settings='[factors]\nmaker = "category"\nsupplier = "population"\ncelsius = "arrhenius"\nSB = "category"'
)


def units(count, scale, oldest, seed, youngest=100, **columns):
    random = np.random.default_rng(seed)
    life, end = scale * random.weibull(3, count), random.uniform(youngest, oldest, count)
    return pd.DataFrame({"age": np.minimum(life, end).round(1), "failed": (life < end).astype(int), **columns})


def pumps(fleet, *pieces):
    fleet.settings("[defaults]\ndesignated_resource = 1000").write("pump.csv", pd.concat(pieces))


def with_factors(fleet, factors, *pieces, more=""):
    fleet.settings(f"[defaults]\ndesignated_resource = 1000\n{more}\n[factors]\n{factors}")
    fleet.write("pump.csv", pd.concat(pieces)).run()
    return fleet.one("FROM extension_proposals")


@pytest.mark.slow
def test_a_factor_that_matters_reaches_each_units_outlook(fleet):
    probes = pd.DataFrame(
        {"age": 500, "failed": 0, "serial": list("abcd"), "maker": ["A", "A", "B", None], "colour": list("rgrr")}
    )
    lives = units(400, 3000, 3000, 0, maker="A"), units(400, 1500, 1500, 1, maker="B")
    with_factors(
        fleet,
        'maker = "category"\ncolour = "category"',
        *(each.assign(colour=["r", "g"] * 200) for each in lives),
        probes,
    )
    outlook = fleet.table("FROM unit_outlook WHERE serial IS NOT NULL").set_index("serial")
    for serial, scale in (("a", 3000), ("c", 1500)):
        truth = stats.weibull_min(3, scale=scale)
        residual, unit = truth.isf(0.9 * truth.sf(500)) - 500, outlook.loc[serial]
        assert unit["gamma_residual"] == pytest.approx(residual, rel=0.15)
        assert 0.75 * residual < unit["gamma_residual_lower"] < unit["gamma_residual"]
        assert unit["failure_probability"] < unit["failure_probability_upper"] < 1.6 * unit["failure_probability"]
    assert outlook.loc["b", "gamma_residual"] == outlook.loc["a", "gamma_residual"]
    assert outlook.loc["d", "gamma_residual"] == outlook.loc["c", "gamma_residual"]
    assert fleet.rows("SELECT DISTINCT factor FROM factor_effects WHERE in_use OR hazard_ratio > 0") == [("maker",)]
    assert fleet.value("SELECT mean_life FROM laws_in_use WHERE law_source = 'factors'") == pytest.approx(
        1339, rel=0.06
    )
    told = re.search(
        r"Units of maker B last (\S+) times as long \((\S+) to (\S+)\)", " ".join(fleet.findings("factor_matters"))
    )
    effect = fleet.one("SELECT life_ratio, lower_bound, upper_bound FROM factor_effects WHERE in_use AND level = 'B'")
    assert list(map(float, told.groups())) == pytest.approx(list(effect.values()), abs=0.01)
    assert fleet.approve("pump", 900).exit_code == 0
    assert (
        fleet.value("SELECT gamma_residual FROM unit_outlook WHERE serial = 'a'") == outlook.loc["a", "gamma_residual"]
    )


#: Each part type, with its factor and the greatest age of the new maker's units.
YOUNG_AND_WEAK = [("a", "maker", 700), ("b", "supplier", 700), ("c", "supplier", 150)]


@WITH_FACTORS.scenario
def young_weak_makers(fleet):
    fleet.settings("[defaults]\ndesignated_resource = 1000")
    for name, factor, young in YOUNG_AND_WEAK:
        lives = pd.concat([units(300, 4000, 2500, 2, **{factor: "old"}), units(300, 1300, young, 3, **{factor: "new"})])
        fleet.write(f"{name}.csv", lives.assign(part_type=name))


@pytest.mark.parametrize(("name", "factor", "young"), YOUNG_AND_WEAK)
def test_a_young_weak_maker_is_not_extended_on_the_old_ones_evidence(young_weak_makers, name, factor, young):
    proposal = young_weak_makers.one(f"FROM extension_proposals WHERE part_type = '{name}'")
    assert (proposal["extension"], proposal["weakest_level"]) == (0, f"{factor} = new")
    assert f"weakest for {factor} = new" in young_weak_makers.findings("no_extension", name)[0]


@WITH_FACTORS.scenario
def like_makers(fleet):
    pumps(fleet, units(300, 4000, 2500, 2, maker="old"), units(20, 4000, 150, 3, maker="new"))


def test_a_level_that_is_not_shown_to_differ_is_named_if_it_has_no_leader(like_makers):
    assert not like_makers.rows("FROM factor_tests WHERE p_value <= 0.05")  # so it would not count alone either
    assert like_makers.value("SELECT extension FROM extension_proposals") == 250
    assert "only assumed to be like the rest: maker = new." in like_makers.findings("extension_proposed")[0]


@pytest.mark.slow
def test_the_weaker_level_sets_the_extension_unless_it_has_left_service(fleet):
    strong, weak = units(400, 4000, 2500, 4, maker="A"), units(400, 1900, 1500, 5, maker="B")
    truth = stats.weibull_min(3, scale=1900)
    assert (
        90
        < with_factors(fleet, 'maker = "category"', strong, weak)["extension"]
        < truth.isf(0.9 * truth.sf(1000)) - 1000
    )
    assert with_factors(fleet, 'maker = "category"', strong, weak.assign(in_service=0))["extension"] == 250


@WITH_FACTORS.scenario
def young_strong_maker(fleet):
    pumps(fleet, units(900, 2000, 1500, 6, maker="A"), units(3000, 4000, 900, 7, maker="B"))


@pytest.mark.slow
def test_a_young_level_that_is_shown_to_be_better_may_call_on_the_weaker_ones_leaders(young_strong_maker):
    assert young_strong_maker.value("SELECT extension FROM extension_proposals") > 90


@WITH_FACTORS.scenario
def two_bays(fleet):
    pumps(fleet, units(300, 4000, 2500, 8, celsius=np.linspace(15, 25, 300)), units(300, 1300, 800, 9, celsius=70))


def test_leaders_in_a_cool_bay_do_not_speak_for_a_hot_one(two_bays):
    assert two_bays.value("SELECT extension FROM extension_proposals") == 0
    assert any("Units at celsius 70 last 0.3" in each for each in two_bays.findings("factor_matters"))


@WITH_FACTORS.scenario
def unnoted_makers(fleet):
    lives = pd.concat([units(600, 3000, 3000, 10, maker="A"), units(2000, 1500, 950, 11, maker="B")], ignore_index=True)
    unnoted = (lives["failed"] == 1) & (lives.index % 2 == 0)
    pumps(fleet, lives.assign(maker=lives["maker"].mask(unnoted)))


@pytest.mark.slow
def test_failures_whose_maker_was_not_noted_count_against_both_makers_but_are_leaders_for_neither(unnoted_makers):
    proposal = unnoted_makers.one("FROM extension_proposals")
    assert unnoted_makers.value("SELECT gamma_life FROM laws_in_use") == pytest.approx(
        stats.weibull_min(3, scale=1500).ppf(0.1), rel=0.1
    )
    assert "Some lives have no maker" in unnoted_makers.findings("factor_in_doubt")[0]
    assert (proposal["extension"], proposal["leader_age"] < 950) == (0, True)


@WITH_FACTORS.scenario
def two_makers(fleet):
    copy_case("evidence/two_makers_and_short_history", fleet)
    lives = pd.read_csv(fleet.workspace.records / "lives.csv").query("part_type == 'two_makers'")
    fleet.write(
        "lives.csv", lives.assign(supplier=np.where((lives["age"] > 1500) | (lives.index % 2 == 0), "old", "new"))
    )
    fleet.settings('[defaults]\ndesignated_resource = 2000\n[factors]\nsupplier = "population"')


@pytest.mark.slow
def test_the_case_of_two_makers_is_mended_by_naming_them(two_makers):
    """In that case every unit past the resource is of the old maker."""
    assert two_makers.value("SELECT extension FROM extension_proposals") == 0


def test_factors_come_from_the_row_the_stay_the_asset_and_the_serial(fleet):
    fleet.settings(
        '[defaults]\nclock = "calendar"\nunit = "days"\n[factors]\nmaker = "population"\n'
        'base = "category"\nasset = "category"\n'
        '"Темп" = "arrhenius"\nlot = "category"\n[columns]\n"Виробник" = "maker"'
    )
    fleet.write("assets.csv", "Борт;base;Темп, °C\nUR-1;North;10,5\nur-2;South;hot\nUR-3;NORTH;-300")
    fleet.write(
        "log.csv",
        """date,asset,part_type,serial,event,Виробник
           2024-01-01,UR-1,pump,1,install,Acme
           2024-01-11,UR-1,pump,1,removal,
           2024-02-01,UR-2,pump,1,install,
           2024-02-06,UR-2,pump,1,failure,
           2024-01-01,UR-3,pump,2,install,
           2024-01-04,UR-3,pump,2,failure,Bolt""",
    ).build()
    assert fleet.rows(
        "SELECT serial, factor, from_age, upper(level), value FROM life_factors JOIN lifetimes USING (life) WHERE "
        "factor <> 'asset' ORDER BY ALL"
    ) == [
        ("1", "base", 0, "NORTH", None),
        ("1", "base", 10, "SOUTH", None),
        ("1", "maker", 0, "ACME", None),
        ("1", "Темп", 0, None, 10.5),
        ("1", "Темп", 10, None, None),
        ("2", "base", 0, "NORTH", None),
        ("2", "maker", 0, "BOLT", None),
        ("2", "Темп", 0, None, None),
    ]
    assert fleet.value("SELECT count(DISTINCT level) FROM life_factors WHERE factor IN ('base', 'asset')") == 5
    unread = sorted(fleet.findings("factor_not_read"))
    assert ("'lot'" in unread[0], "from line 3: 2 values" in unread[1]) == (True, True)
    assert "the factor maker" in cli("inspect", fleet.workspace.records / "log.csv").stdout


@pytest.mark.slow
def test_old_units_that_move_to_another_base_give_it_no_credit_for_their_age(fleet):
    """All follow one law, and some move south after 600 days. By the last base alone, south would seem far better."""
    life, start = np.ceil(1000 * np.random.default_rng(12).weibull(1.5, 300)), pd.Timestamp("2015-01-01")
    stays = [
        (unit, "north", 0, min(days, 600) if unit % 2 else days, days <= 600 or not unit % 2)
        for unit, days in enumerate(life)
    ]
    stays += [(unit, "south", 600, days, True) for unit, days in enumerate(life) if unit % 2 and days > 600]
    table = pd.DataFrame(stays, columns=["serial", "asset", "install_date", "removal_date", "failed"])
    table[["install_date", "removal_date"]] = table[["install_date", "removal_date"]].map(
        lambda days: start + pd.Timedelta(days=days)
    )
    fleet.settings('[defaults]\nclock = "calendar"\nunit = "days"\n[factors]\nasset = "category"').write(
        "pump.csv", table
    ).weigh()
    assert fleet.rows("SELECT status, matters FROM factor_tests") == [("ok", False)]


@pytest.mark.slow
def test_records_with_a_misnamed_status_do_not_pass_for_assets(fleet):
    fleet.settings('[factors]\nmaker = "category"').write("lives.csv", "asset,maker,age,xyz\nUR-1,A,100,1").run(
        status=3
    )


@pytest.mark.parametrize("line", ['maker = "colour"', 'age = "linear"', 'asset = "log"', 'lot = "log"\nLot = "log"'])
def test_a_wrong_factor_is_refused_with_its_line(fleet, line):
    assert "line 1: factors" in fleet.settings(f"[factors]\n{line}").run(status=1).stderr


@WITH_FACTORS.scenario
def mod_blank(fleet):
    copy_case("evidence/mod_blank", fleet)


@pytest.mark.slow
def test_a_blank_before_a_modification_is_a_level_of_its_own(mod_blank):
    ratios = dict(mod_blank.rows("SELECT level, life_ratio FROM factor_effects WHERE law = 'weibull'"))
    assert ratios == {"(not yet set)": 1, "SB-36-01": pytest.approx(3.7833, abs=1e-3)}  # by lifelines
    assert mod_blank.findings("factor_matters")


@WITH_FACTORS.scenario
def blank_levels(fleet):
    fleet.settings("[factors]\nSB = 'category'\n[defaults]\nclock = 'calendar'")
    fleet.write("table.csv", "serial,age,failed,SB\nT,10,yes,\nT,20,yes,new\nT,30,yes,\nT,5,no,")
    fleet.write(
        "log.csv",
        """date,asset,part_type,serial,event,SB
           2020-01-01,A,log,L,install,
           2020-02-01,A,log,L,repair,
           2020-03-01,A,log,L,check,new
           2020-04-01,A,log,L,failure,
           2020-04-01,A,log,L,install,
           2020-05-01,A,log,L,check,""",
    )


def test_a_blank_takes_its_serials_earlier_value_and_never_a_later_one(blank_levels):
    levels = blank_levels.rows(
        "SELECT part_type, list(level ORDER BY life) FROM life_factors GROUP BY ALL ORDER BY ALL"
    )
    assert levels == [("log", [None, "new", "new"]), ("table", [None, "new", "new", "new"])]
