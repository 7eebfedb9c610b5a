"""Effects of factors, against R's survreg, lifelines and SciPy's laws."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from scipy import optimize, stats

from fleetlife.fitting import fit_factors
from fleetlife.fitting.discoveries import DISCOVERY_RATE
from fleetlife.fitting.estimates.fits import families_named
from fleetlife.fitting.factors.design import values_of
from fleetlife.fitting.factors.effects import tests_table as factor_tests
from fleetlife.fitting.factors.study import Designs
from fleetlife.fitting.lifetimes import checked
from support import SCIPY, TYPICAL, plain_log_likelihood, reference, shared, simulated_lives, slow_after_first

FACTORS = {
    "device_a": {"celsius": "arrhenius"},
    "springs": {"stroke": "log", "fahrenheit": "linear", "method": "category"},
    "tantalum_capacitors": {"volts": "log", "celsius": "arrhenius"},
    "bleed_systems": {"base": "category"},
    "titan_gpus": {"batch": "category", "cage": "category"},
    "backblaze_makers": {"maker": "population"},
}


def makers(ratios, units, random, law=None, **options):
    """A level for each ratio, named from A on."""
    law, pieces = law or stats.weibull_min(2, scale=1000), []
    for maker, ratio in zip("ABCDE", ratios, strict=False):
        lives = simulated_lives(law, units, random, **options)
        pieces.append(
            lives.assign(maker=maker, **{name: lives[name] * ratio for name in ("age", "entry_age", "age_upper")})
        )
    return pd.concat(pieces, ignore_index=True)


@pytest.mark.parametrize("name", FACTORS)
def test_survreg_and_lifelines_on_real_records(name):
    table = fit_factors(pd.read_csv(shared(f"records/factors/{name}.csv")), FACTORS[name], ["weibull", "lognormal"])
    rows = [row for row in reference("factors") if row["part_type"] == name and "ntercept" not in row["term"]]
    rows = [row for row in rows if row["term"] != "log_sigma"]
    assert len(rows) == len(table[~table["is_reference"]])
    for row in rows:
        [ours] = [
            each
            for each in table[(table["law"] == row["law"]) & ~table["is_reference"]].itertuples()
            if each.factor in row["term"] and (each.level or "") in row["term"]
        ]
        assert np.log(ours.life_ratio) == pytest.approx(row["estimate"], rel=1e-3)
        assert ours.log_likelihood == pytest.approx(row["log_likelihood"], abs=1e-3)


@pytest.mark.parametrize("law", slow_after_first(SCIPY))
def test_every_law_with_every_kind_of_censoring_against_a_simplex_search(law):
    lives = makers([1, 0.6], 60, np.random.default_rng(1), SCIPY[law](**TYPICAL[law]), late=0.3, found=0.3)
    [ours] = fit_factors(lives, {"maker": "category"}, [law]).query("level == 'B'").itertuples()
    is_b, exact = lives["maker"] == "B", (lives["failed"] == 1) & lives["age_upper"].isna()
    arrays = {name: lives[name].to_numpy(float) for name in ("age", "entry_age", "age_upper")}

    def loss(point, log_ratio):
        shrunk = pd.DataFrame({name: ages / np.exp(log_ratio * is_b) for name, ages in arrays.items()})
        parameters = np.array(list(TYPICAL[law].values())) * np.exp(point)
        return log_ratio * (is_b & exact).sum() - plain_log_likelihood(
            SCIPY[law](*parameters), shrunk.assign(failed=lives["failed"])
        )

    def profile(ratio):
        start = np.zeros(len(TYPICAL[law]))
        simplex = np.vstack([start, 0.1 * np.eye(len(start))])
        return -optimize.minimize(
            loss,
            start,
            (np.log(ratio),),
            method="Nelder-Mead",
            options={"initial_simplex": simplex, "xatol": 1e-3, "fatol": 2e-5},
        ).fun

    assert profile(ours.life_ratio) == pytest.approx(ours.log_likelihood, abs=1e-4)
    drops = [2 * (ours.log_likelihood - profile(ratio)) for ratio in (ours.lower_bound, ours.upper_bound, 1)]
    assert drops == pytest.approx(stats.chi2(1).isf([0.1, 0.1, ours.p_value]), rel=3e-3)


def test_the_hazard_ratio_is_lifelines_own():
    for units in (150, 500):
        lives = makers([1, 0.6], units, np.random.default_rng(2), late=0.3)
        ours = fit_factors(lives, {"maker": "category"}, ["weibull"], cox=True).set_index("level")["hazard_ratio"]
        theirs = CoxPHFitter().fit(lives, "age", "failed", entry_col="entry_age", formula="maker").hazard_ratios_.item()
        assert ours.to_dict() == {"A": 1, "B": pytest.approx(theirs, rel=1e-4)}  # lifelines stops early


def test_a_level_with_no_failures_has_only_a_lower_bound():
    """For the exponential the bound follows from Poisson counts: the drop is r ln(1 + T_B/(ratio × T_A))."""
    lives = pd.DataFrame({"age": [100, 500], "failed": [1, 0], "count": [20, 4], "maker": ["B", "A"]})
    rows = fit_factors(lives, {"maker": "category"}, ["exponential"]).set_index("level")
    assert rows["is_reference"].to_dict() == {"B": True, "A": False}
    assert rows.loc["A", ["life_ratio", "upper_bound"]].isna().all()
    assert rows.loc["A", "lower_bound"] == pytest.approx(1 / np.expm1(stats.chi2(1).isf(0.1) / 40), rel=2e-3)


def test_a_number_with_failures_at_one_end_only_has_one_bound():
    lives = makers([1], 50, np.random.default_rng(3)).assign(celsius=80)
    cool = pd.DataFrame({"part_type": "part", "age": [2000], "failed": 0, "count": 30, "celsius": 20})
    [row] = fit_factors(pd.concat([lives, cool]), {"celsius": "linear"}, ["weibull"]).itertuples()
    assert np.isnan([row.life_ratio, row.lower_bound]).all()
    assert row.upper_bound < 0.99
    assert row.in_use


@pytest.mark.parametrize("strays", [0, 1, 2])
def test_factors_that_move_together_do_not_hide_each_other(strays):
    lives = makers([1, 0.6], 60, np.random.default_rng(4))
    lives["base"] = lives["maker"].mask(lives.index.isin(lives.index[lives["failed"] == 0][:strays]), "B")
    rows = fit_factors(lives, {"maker": "category", "base": "category"}, ["weibull"])
    assert rows.loc[rows["in_use"], "factor"].nunique() == 1


def test_one_bad_asset_is_found_among_hundreds():
    lives = makers([1], 1500, np.random.default_rng(5)).assign(asset=lambda table: table.index % 300)
    lives = pd.concat([lives, makers([0.15], 12, np.random.default_rng(6)).assign(asset=777)])
    rows = fit_factors(lives, {"asset": "category"}, ["weibull"]).set_index("level")
    assert len(rows) <= 21
    assert rows.loc["777", "in_use"]
    assert rows.loc["777", "upper_bound"] < 0.3


def test_a_factor_that_only_failures_record_is_not_used():
    lives = makers([1, 1], 100, np.random.default_rng(7))
    assert fit_factors(lives.assign(maker=lives["maker"].where(lives["failed"] == 1)), {"maker": "category"}).empty


@pytest.mark.parametrize(
    ("factors", "complaint"),
    [
        ({"maker": "colour"}, "not one of"),
        ({"base": "category"}, "no column 'base'"),
        ({"maker": "log"}, "row 0: maker is no"),
    ],
)
def test_bad_factors_are_named(factors, complaint):
    with pytest.raises(ValueError, match=complaint):
        fit_factors(makers([1, 1], 10, np.random.default_rng(0)), factors)


@pytest.mark.slow
def test_five_failures_a_side_raise_under_five_percent_of_false_alarms():
    random, laws = np.random.default_rng(0), (stats.weibull_min(1.3), stats.invgauss(0.45**2))
    life = np.vstack([law.rvs((5000, 2, 30), random_state=random) for law in laws])
    end = np.sort(life)[:, :, [4]]
    fleet, maker, _ = np.indices(life.shape).reshape(3, -1)
    lives = pd.DataFrame(
        {"part_type": fleet, "maker": maker, "age": np.minimum(life, end).ravel(), "failed": (life <= end).ravel()}
    )
    designs = Designs(checked(lives)[0], values_of(lives, {"maker": "category"}), np.full(len(life), 3))
    assert 0.02 < (factor_tests(designs, families_named(None))["p_value"] <= DISCOVERY_RATE).mean() < 0.05
