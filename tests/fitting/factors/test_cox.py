"""Cox's ratios, against lifelines on one row a unit, and against mpmath where the units are too many for that."""

import mpmath
import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter

from fleetlife.fitting.factors.cox import hazard_ratios
from fleetlife.fitting.factors.design import design_of, values_of
from fleetlife.fitting.factors.efron import PartialLikelihood, tie_sums
from fleetlife.fitting.lifetimes import checked

MAKER = {"maker": "category"}


def ratios_of(frame, factors):
    lives, _ = checked(frame)
    design = design_of(values_of(frame, factors), lives, lives.units)
    return hazard_ratios(design, lives, np.array([term.open_side == 0 for term in design.terms]))


def tied_lives(*, late, largest_count):
    """Ages and entries fall on the same few checks."""
    random, rows = np.random.default_rng(5), 60
    maker = random.choice(["A", "B", "C"], rows)
    heat = random.integers(20, 24, rows)
    age = np.ceil(random.weibull(2, rows) * np.where(maker == "B", 2, 4))
    return pd.DataFrame(
        {
            "maker": maker,
            "heat": heat,
            "age": 100 * age,
            "entry_age": 100 * np.floor(age * random.random(rows)) * late,
            "failed": random.random(rows) < 0.7,
            "count": random.integers(1, largest_count + 1, rows),
        }
    )


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("largest_count", [1, 4, 60])
def test_counts_and_repeated_rows_give_lifelines_ratios(late, largest_count):
    counted = tied_lives(late=late, largest_count=largest_count)
    repeated = counted.loc[counted.index.repeat(counted["count"])].drop(columns="count").reset_index(drop=True)
    theirs = CoxPHFitter().fit(
        repeated,
        "age",
        "failed",
        entry_col="entry_age" if late else None,
        formula="maker + heat",
        fit_options={"precision": 1e-15, "r_precision": 1e-18},  # by default it stops in the sixth digit
    )
    expected = theirs.hazard_ratios_[["maker[T.B]", "maker[T.C]", "heat"]].tolist()
    for frame in (counted, repeated):
        assert ratios_of(frame, MAKER | {"heat": "linear"}) == pytest.approx(expected, rel=1e-6)


def exact_log_likelihood(frame, coefficient):
    """The product of S + k t over k = 1 … d is t^d Γ(S/t + d + 1) / Γ(S/t + 1)."""
    total, rows = 0, list(frame.rename(columns={"count": "units"}).itertuples())
    risk = {"A": mpmath.mpf(1), "B": mpmath.exp(coefficient)}
    for age in {row.age for row in rows if row.failed}:
        failing = [row for row in rows if row.failed and row.age == age]
        surviving = [row for row in rows if row.entry_age < age <= row.age and row not in failing]
        failures = sum(row.units for row in failing)
        mean = sum(row.units * risk[row.maker] for row in failing) / failures
        offset = sum(row.units * risk[row.maker] for row in surviving) / mean
        total += coefficient * sum(row.units for row in failing if row.maker == "B") - failures * mpmath.log(mean)
        total -= mpmath.loggamma(offset + failures + 1) - mpmath.loggamma(offset + 1)
    return total


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("huge", ["failed", "not failed", "age > 0", "age > 300", "entry_age >= 200"])
def test_counts_of_a_billion(late, huge):
    frame = tied_lives(late=late, largest_count=3).query("maker != 'C'").copy()
    frame.loc[frame.eval(huge), "count"] = 10**9
    [ratio] = ratios_of(frame, MAKER)
    with mpmath.workdps(40):
        _, slope, bend = mpmath.diffs(lambda each: exact_log_likelihood(frame, each), mpmath.log(ratio), 2)
    assert abs(slope / bend) < 1e-6


@pytest.mark.parametrize("failures", [1, 32, 33, 5000])
@pytest.mark.parametrize("surviving", [0, 7, 1e14])
def test_the_sums_of_a_tie_against_every_term(failures, surviving):
    terms = surviving + 0.3 * np.arange(1, failures + 1)
    ours = np.ravel(tie_sums(np.array([surviving], float), np.array([0.3]), np.array([failures], float)))
    assert ours == pytest.approx([np.log(terms).sum(), (1 / terms).sum(), (terms**-2).sum()], rel=1e-7, abs=0)


def test_the_derivatives_against_differences():
    frame = tied_lives(late=True, largest_count=60)
    likelihood = PartialLikelihood.of(checked(frame)[0], np.c_[frame["maker"] == "B", frame["heat"] - 22.0])
    point = np.array([0.4, -0.2])
    first, second = ((likelihood.jet(point + step) - likelihood.jet(point - step)) / 2e-5 for step in 1e-5 * np.eye(2))
    assert likelihood.jet(point)[1:] == pytest.approx(np.array([first[0], second[0], *first[1:3], second[2]]), rel=1e-6)


@pytest.mark.parametrize("count", [1, 1000, 10**9])
def test_no_ratio_where_one_level_is_gone_before_the_other_fails(count):
    frame = pd.DataFrame({"maker": list("AAABBB"), "age": [4, 5, 6, 1, 2, 3], "failed": 1, "count": count})
    assert np.isnan(ratios_of(frame, MAKER)).all()


def test_no_ratio_where_the_levels_are_never_at_risk_together():
    frame = pd.DataFrame({"maker": list("AABB"), "entry_age": [0, 0, 5, 5], "age": [1, 2, 6, 7], "failed": 1})
    assert np.isnan(ratios_of(frame, MAKER)).all()


@pytest.mark.slow
def test_many_rows_with_late_entry_and_huge_counts_find_the_true_ratio():
    random, rows = np.random.default_rng(3), 100_000
    maker, entry_age = random.choice(["A", "B"], rows), random.random(rows)
    age = entry_age + random.exponential(np.where(maker == "B", 0.4, 1))
    frame = pd.DataFrame({"maker": maker, "entry_age": entry_age, "age": age, "failed": 1, "count": 10**9})
    assert ratios_of(frame, MAKER) == pytest.approx([2.5], rel=0.02)
