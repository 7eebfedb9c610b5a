"""Assets and their systems, against sums of rates and a direct simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from scenarios import UNDATED
from support import SCIPY, simulated_lives

SETTINGS = """
[systems.block]
elements = [{ part_type = "tube" }, { part_type = "Board" }]
[systems.radar]
elements = [
    { system = "block", quantity = 2, needed = 1 },
    { part_type = "fan", quantity = 3, needed = 2 },
    { part_type = "dish" },
]
[systems.mixed]
elements = [{ part_type = "tube" }, { part_type = "tyre" }]"""
CATALOGUE = """part_type,law,shape,scale,mu,nu,unit,clock,designated_resource
               board,exponential,,4000,,,,,
               lamp,exponential,,1000,,,,,900
               tube,weibull,6,1200,,,,,
               fan,dn,,,1500,0.5,,,2000
               tyre,weibull,0.5,300,,,cycles,,
               seal,exponential,,50,,,,calendar,
               bolt,,,,,,,,"""
LAWS = {"board": SCIPY["exponential"](4000), "tube": SCIPY["weibull"](6, 1200), "fan": SCIPY["dn"](1500, 0.5)}
RADAR = [
    ("tube", "left", 900),
    ("board", "left", 5),
    ("tube", "right", 100),
    ("board", "right", 5),
    ("fan", "1", 0),
    ("fan", "2", 1000),
    ("fan", "3", 1900),
]
UNITS = {
    "rates": [
        ("board", "", 10),
        ("lamp", "", 850),
        ("lamp", "", 20),
        ("bolt", "", 1),
        ("tyre", "", 0),
        ("seal", "", 3),
    ],
    "whole": [*RADAR, ("tyre", "", 5)],
    "no spare": RADAR[:-1],
    "down": RADAR[:-2],
    "fitted": [("pump", "", 700)],
}


@UNDATED.scenario
def assets(fleet):
    fleet.settings(SETTINGS).write("parts.csv", CATALOGUE)
    rows = [(asset, *unit) for asset, units in UNITS.items() for unit in units]
    table = pd.DataFrame(rows, columns=["asset", "part_type", "serial", "age"])
    fleet.write("units.csv", table.assign(failed=0, serial=table["serial"] + table.index.astype(str)))
    fleet.write(
        "pump.csv", simulated_lives(stats.weibull_min(2.5, scale=1500), 80, np.random.default_rng(0), part_type="pump")
    )


def row(assets, asset, system=None, unit="hours"):
    return assets.one(
        f"FROM asset_outlook WHERE asset = '{asset}' AND coalesce(system, 'None') = '{system}' AND unit = '{unit}'"
    )


def test_exponential_parts_have_the_summed_rate_and_a_part_with_no_law_is_named(assets):
    found, mean = row(assets, "rates"), 1 / (1 / 4000 + 2 / 1000)
    assert [found[name] for name in ("mean_residual", "gamma_residual", "gamma_residual_lower")] == pytest.approx(
        [mean, -mean * np.log(0.9), -mean * np.log(0.9)], rel=1e-5
    )
    facts = ("weakest_part_type", "resource_left", "resource_part_type", "parts_without_law", "part_types_without_law")
    assert [found[name] for name in facts] == ["lamp", 50, "lamp", 1, "bolt"]
    assert len(assets.findings("asset_too_hopeful", "bolt")) == 1


def test_kinds_of_time_are_never_mixed(assets):
    assert row(assets, "rates", unit="cycles")["mean_residual"] == pytest.approx(600, rel=1e-4)
    assert row(assets, "rates", unit="calendar hours")["mean_residual"] == pytest.approx(50, rel=1e-5)
    assert len(assets.findings("asset_clocks") + assets.findings("system_without_outlook")) == 2
    assert not assets.rows("FROM asset_outlook WHERE system = 'mixed'")


@pytest.mark.parametrize("asset", ["whole", "no spare"])
def test_spares_and_systems_within_systems_against_a_simulation(assets, asset):
    random = np.random.default_rng(1)
    lives = [
        LAWS[name].isf(LAWS[name].sf(age) * random.random(200_000)) - age if name != "fan" else fan_lives(age, random)
        for name, _, age in UNITS[asset]
        if name in LAWS
    ]
    blocks = np.maximum(np.minimum(*lives[:2]), np.minimum(*lives[2:4]))
    for system, life in (("radar", np.minimum(blocks, np.sort(lives[4:], axis=0)[-2])), (None, np.min(lives, axis=0))):
        found = row(assets, asset, system)
        assert (found["mean_residual"], found["gamma_residual"]) == pytest.approx(
            (life.mean(), np.quantile(life, 0.1)), rel=0.015
        )
    assert row(assets, asset)["weakest_part_type"] == UNITS[asset][np.bincount(np.argmin(lives, axis=0)).argmax()][0]
    assert [row(assets, asset, "radar")[name] for name in ("weakest_part_type", "part_types_without_law")] == [
        "fan",
        "dish",
    ]


def fan_lives(age, random):
    lives = LAWS["fan"].rvs(1_200_000, random_state=random)
    return lives[lives > age][:200_000] - age


def test_a_system_that_lacks_needed_units_is_down_and_one_that_was_never_there_has_no_row(assets):
    assert [
        row(assets, "down", "radar")[name] for name in ("mean_residual", "gamma_residual_lower", "weakest_part_type")
    ] == [0, 0, "fan"]
    assert not assets.rows("FROM asset_outlook WHERE asset = 'rates' AND system IS NOT NULL")


def test_an_asset_of_one_part_has_that_parts_outlook(assets):
    found, unit = row(assets, "fitted"), assets.one("FROM unit_outlook WHERE asset = 'fitted'")
    assert (found["mean_residual"], found["gamma_residual"]) == pytest.approx(
        (unit["mean_residual"], unit["gamma_residual"]), rel=1e-4
    )
    assert found["gamma_residual_lower"] == pytest.approx(unit["gamma_residual_lower"], rel=0.05)


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_an_approval_moves_the_first_resource_to_run_out(assets, tmp_path):
    fleet = assets.copy(tmp_path / "copy")
    assert fleet.approve("lamp", 800).exit_code == 0
    assert row(fleet, "rates")["resource_left"] == -50
    assert len(fleet.findings("asset_too_hopeful")) == 1


@pytest.mark.parametrize(
    ("elements", "complaint"),
    [
        ('{ system = "a" }', "a holds itself"),
        ('{ system = "b" }', "which is no system"),
        ("{ quantity = 2 }", "either a part_type"),
    ],
)
def test_a_system_that_cannot_be_built_is_refused(fleet, elements, complaint):
    assert complaint in fleet.settings(f"[systems.a]\nelements = [{elements}]").run(status=1).stderr
