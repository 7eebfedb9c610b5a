"""Inputs beyond a limit of size are refused."""

import numpy as np
import pytest
from scipy import stats

from fleetlife.data.errors import UserError
from fleetlife.data.settings.file import parse_settings
from fleetlife.models.structures import Group
from scenarios import UNDATED
from support import case, cli


def chain(length, quantity=1):
    links = (
        f'[systems.s{n}]\nelements = [{{system = "s{n + 1}", quantity = {quantity}}}]\n' for n in range(length - 1)
    )
    return "".join(links) + f'[systems.s{length - 1}]\nelements = [{{part_type = "pump"}}]\n'


@pytest.mark.slow
def test_a_million_places_are_refused_and_the_smaller_systems_within_are_not(tmp_path):
    fleet = case("sizes/nested_systems", tmp_path)
    fleet.run()
    assert "System s0 has no outlook: it has more than 100,000 places" in fleet.findings("system_without_outlook")[0]
    assert "more than 1,000 elements" in fleet.findings("system_skipped")[0]
    assert set(fleet.table("FROM asset_outlook WHERE system IS NOT NULL")["system"]) == {"s1", "s2", "s3"}


@pytest.mark.slow
def test_systems_are_nested_up_to_a_hundred_deep(fleet):
    with pytest.raises(UserError, match="more than 100 deep"):
        parse_settings(chain(1200))
    fleet.write("pump.csv", "asset,age,failed\nA,5,0").settings(
        f'[defaults]\nlaw = "exponential"\nscale = 70\n{chain(100)}'
    )
    fleet.run()
    assert fleet.value("SELECT mean_residual FROM asset_outlook WHERE system = 's0'") == pytest.approx(70, rel=1e-3)


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_a_date_beyond_the_calendar_is_a_wrong_call_and_the_last_one_works(fleet):
    assert cli("run", fleet.root, "--direct", "--as-of", "9999-12-31").exit_code == 2
    fleet.write("log.csv", "date,asset,part_type,event\n2024-01-01,A,pump,install").settings(
        '[defaults]\nclock = "calendar"\nunit = "years"\ndesignated_resource = 290\n'
        '[forecast]\nperiod = "year"\nperiods = 120'
    )
    fleet.run("--as-of", "2199-12-31")
    assert fleet.value("SELECT year(due_date) FROM unit_outlook") == 2314
    assert fleet.value("SELECT year(period_end) FROM forecasts WHERE expiries > 0") == 2314


@pytest.mark.parametrize(("members", "needed", "empty"), [(1000, 900, 0), (1000, 900, 95), (60, 35, 0), (40, 2, 3)])
def test_a_group_with_many_spares_against_the_poisson_binomial_law(members, needed, empty):
    """Members differ tenfold in their hazards."""
    rates = np.random.default_rng(0).uniform(0.2, 2, members)
    rates[:empty] = np.inf
    times = np.geomspace(1e-3, 20, 300)
    hazards = Group(list(range(members)), needed).hazard(np.outer(rates, times))
    for survival in (0.99, 0.9, 0.5, 0.1):
        time = np.interp(-np.log(survival), np.minimum(hazards, 1e9), times)
        earlier, later = (
            stats.poisson_binom(-np.expm1(-rates * time * each)).cdf(members - needed) for each in (0.99, 1.01)
        )
        assert later < survival < earlier


def test_factors_are_up_to_fifty():
    with pytest.raises(UserError, match="factors has 51 entries, but may have 50"):
        parse_settings("[factors]\n" + "".join(f'f{number} = "category"\n' for number in range(51)))


#: The members that each group needs, and that it has.
GROUPS = {"a": (500, 1000), "b": (100, 1000), "c": (20, 200), "d": (900, 1000), "e": (21, 42)}


@UNDATED.scenario
def redundant_groups(fleet):
    systems = "".join(
        f'[systems.{name}]\nelements = [{{part_type = "{name}", quantity = {members}, needed = {needed}}}]\n'
        for name, (needed, members) in GROUPS.items()
    )
    units = "".join(f"{name},{name},100,0,{members}\n" for name, (_, members) in GROUPS.items())
    fleet.write("units.csv", f"part_type,asset,age,failed,count\n{units}")
    fleet.settings(f'[defaults]\nlaw = "weibull"\nshape = 4\nscale = 1000\n{systems}')


def test_the_residual_life_of_large_redundant_groups(redundant_groups):
    """Their hazards rise by hundreds of powers of ten within a few percent of their lives."""
    found = redundant_groups.table("FROM asset_outlook WHERE system IS NOT NULL").set_index("system")
    times = np.arange(0.05, 2000, 0.1)
    for name, (needed, members) in GROUPS.items():
        survival = stats.binom.sf(needed - 1, members, np.exp(0.1**4 - ((100 + times) / 1000) ** 4))
        gamma = times[np.argmax(survival < 0.9)]
        assert found.loc[name, ["mean_residual", "gamma_residual", "gamma_residual_lower"]].tolist() == pytest.approx(
            [survival.sum() / 10, gamma, gamma], rel=0.002
        )
