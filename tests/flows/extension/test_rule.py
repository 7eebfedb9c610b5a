import numpy as np
import pandas as pd
import pytest
from scipy import stats

from scenarios import UNDATED
from support import SCIPY, parameters_in, simulated_lives

#: Each part type as rows of entry_age, age, age_upper, failed, count. The resource is 1000.
CASES = {
    "22 units": ["0,1100,,0,22"],
    "21 units": ["0,1100,,0,21", "0,900,,0,500"],
    "one failure": ["0,1200,,0,36", "0,1050,,1,1"],
    "one failure, 37 units": ["0,1200,,0,37", "0,1050,,1,1"],
    "entered after": ["1001,1200,,0,99"],
    "found across it": ["0,1200,,0,30", "0,900,1100,1,1"],
    "capped": ["0,5000,,0,30"],
    "a slip": ["0,1100,,0,30", "0,110000,,0,1"],
    "tied failures": ["0,1030,,1,9", "0,1030,,0,5"],
    "assumed": ["0,900,,0,80", "500,1150,,0,3", "0,700,,1,1"],
    "bathtub": [*(f"0,{age},,1,1" for age in (5, 20, 60, 150, 900, 960, 1010, 1050, 1080, 1090)), "0,1100,,0,40"],
    "a knee": [*(f"0,{age},,1,1" for age in (*range(20, 1000, 7), 1100, 1120)), "0,1000,,0,900", "0,1200,,0,18"],
    "no law may speak": [*(f"0,{age},,1,1" for age in range(20, 1000, 70)), "0,1000,,0,900", "0,1200,,0,21"],
    "assumed, but failing": ["0,900,,0,8000", "0,1150,,0,3", "0,1100,,1,1"],
    "limited since new": ["0,1200,,0,30"],
    "given": ["0,1100,,0,5"],
    "gloomy": ["0,1200,,0,30"],
}
PARTS = """part_type,assumed_shape,law,shape,scale,evidence,total_resource
assumed,2
"assumed, but failing",2
given,,weibull,3,100000
gloomy,,weibull,3,1000
pinned,,exponential
no law may speak,2,,,,leaders
limited since new,,,,,,1125"""


@UNDATED.scenario
def cases(fleet):
    rows = "\n".join(f'"{name}",{row}' for name, rows in CASES.items() for row in rows)
    fleet.settings("[defaults]\ndesignated_resource = 1000")
    fleet.write("cases.csv", f"part_type,entry_age,age,age_upper,failed,count\n{rows}").write("parts.csv", PARTS)
    random = np.random.default_rng(1)
    lives = simulated_lives(stats.weibull_min(3, scale=1500), 400, random, part_type="fitted")
    early = simulated_lives(stats.weibull_min(0.6, scale=60), 300, random, part_type="mixed")
    late = simulated_lives(stats.weibull_min(9, scale=1400), 900, random, part_type="mixed")
    middle = simulated_lives(stats.weibull_min(12, scale=500), 300, random, part_type="mixed")
    fleet.write("lives.csv", pd.concat([lives, lives.assign(part_type="pinned"), early, middle, late]))


def proposal(fleet, name):
    return fleet.one(f"FROM extension_proposals WHERE part_type = '{name}'")


@pytest.mark.parametrize(
    ("name", "bound", "extension", "limited_by"),
    [
        ("22 units", 100, 100, "min_leaders"),
        ("21 units", 0, 0, "lower_bound"),
        ("one failure", 50, 40, "lower_bound"),
        ("one failure, 37 units", 200, 200, "min_leaders"),
        ("entered after", 0, 0, "lower_bound"),
        ("found across it", 0, 0, "lower_bound"),
        ("capped", 4000, 250, "max_extension"),
        ("a slip", 100, 0, "outlying_age"),
        ("tied failures", 0, 0, "lower_bound"),
        ("given", 0, 0, "lower_bound"),
        ("gloomy", 200, 30, "pinned_law"),
        ("no law may speak", 0, 0, "lower_bound"),
        ("limited since new", 200, 120, "total_resource"),
    ],
)
def test_the_leaders_method(cases, name, bound, extension, limited_by):
    """With no failure, 90% at 90% confidence takes 22 units; with one, 38 in all."""
    found = proposal(cases, name)
    assert [found[key] for key in ("method", "gamma_residual_lower", "extension", "limited_by")] == [
        "leaders",
        bound,
        extension,
        limited_by,
    ]
    assert found["proposed_resource"] == 1000 + extension


def test_a_zero_says_what_would_change_it(cases):
    assert (
        "21 reached 1,010 hours and 0 failed, or may have, on the way. 1 more unit must reach 1,010 hours"
        in cases.findings("no_extension", "21 units")[0]
    )


def cap(failures, service):
    return -np.log(0.9) * service / (stats.chi2.isf(0.1 ** ((failures + 2) / (failures + 4)), 2 * failures + 2) / 2)


def test_the_old_outvote_a_fitted_or_assumed_law(cases):
    knee, assumed = proposal(cases, "a knee"), proposal(cases, "assumed, but failing")
    assert (knee["method"], knee["gamma_residual_lower"]) == ("likelihood", pytest.approx(cap(2, 18 * 200 + 100 + 120)))
    assert knee["gamma_residual"] > 5 * knee["gamma_residual_lower"]
    assert (assumed["method"], assumed["gamma_residual_lower"]) == ("assumed_shape", pytest.approx(cap(1, 550)))


def test_a_proposal_says_what_its_leaders_alone_prove(cases):
    found = proposal(cases, "one failure, 37 units")
    assert (found["leaders_reached"], found["leaders_failed"]) == (37, 1)
    assert stats.binom.cdf(1, 38, 1 - found["survival_shown"]) == pytest.approx(0.1)
    assert (
        "37 leaders reached 1,200 and 1 failed on the way, which alone proves that at least 90.1% survive it. "
        "Past 1,000 there has been 1 failure in 7,450 hours of service. The earliest: 1,050."
    ) in cases.findings("extension_proposed", "one failure, 37 units")[0]


def test_the_assumed_shape_method_by_its_formula(cases):
    scale_squared = 2 * (80 * 900**2 + 3 * (1150**2 - 500**2) + 700**2) / stats.chi2.ppf(0.9, 4)
    found = proposal(cases, "assumed")
    assert found["gamma_residual_lower"] == pytest.approx(np.sqrt(1000**2 - scale_squared * np.log(0.9)) - 1000)
    assert (found["method"], found["extension"], found["limited_by"]) == ("assumed_shape", 150, "min_leaders")
    assert found["survival_to_proposed"] == pytest.approx(np.exp(-(1150**2) / scale_squared))


def test_the_likelihood_method_rounds_down_and_shows_the_total_risk(cases):
    found, truth = proposal(cases, "fitted"), stats.weibull_min(3, scale=1500)
    assert (found["method"], found["extension"]) == ("likelihood", found["gamma_residual_lower"] // 10 * 10)
    assert found["gamma_residual_lower"] < truth.isf(0.9 * truth.sf(1000)) - 1000
    past = cases.table("FROM lifetimes WHERE part_type = 'fitted' AND age > 1000")
    failures, service = (past["failed"] & (past["age"] <= 1250)).sum(), (past["age"].clip(upper=1250) - 1000).sum()
    assert found["gamma_residual_lower"] == pytest.approx(cap(failures, service))
    selected = cases.one("FROM fits WHERE part_type = 'fitted' AND selected")
    law = SCIPY[selected["law"]](**parameters_in(selected))
    assert found["survival_to_proposed"] == pytest.approx(law.sf(found["proposed_resource"]))


def test_pinning_a_hopeful_law_adds_nothing(cases):
    pinned, free = proposal(cases, "pinned"), proposal(cases, "fitted")
    assert pinned["gamma_residual"] > 2 * free["gamma_residual"]
    assert pinned["extension"] == free["extension"]


def test_where_no_law_fits_none_is_used(cases):
    assert [proposal(cases, "mixed")[key] for key in ("method", "survival_basis")] == ["leaders", "observed"]


def test_wear_out_behind_a_few_early_failures_sets_the_bound(cases):
    """Too few failures for the test of fit, and a single law sees a hazard that hardly rises."""
    found, single = proposal(cases, "bathtub"), cases.one("FROM fits WHERE part_type = 'bathtub' AND selected")
    law = SCIPY[single["law"]](**parameters_in(single))
    assert found["bounding_law"] in ("late_weibull", "competing", "mixture")
    assert found["gamma_residual_lower"] < 100 < (law.isf(0.9 * law.sf(1000)) - 1000) / 2
