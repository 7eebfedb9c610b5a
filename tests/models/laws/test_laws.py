import dataclasses
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from scipy import stats

from fleetlife.models import DN, Exponential, Gamma, TruncatedNormal, Weibull
from fleetlife.models.laws import LAWS
from support import SCIPY, TYPICAL, parameters_in, reference

every_law = pytest.mark.parametrize("name", LAWS)


def random_laws(name, count=300):
    """From very narrow to very wide, at scales from 1e-3 to 1e6."""
    random = np.random.default_rng(1)
    scale, spread = 10 ** random.uniform(-3, 6, count), 10 ** random.uniform(-1.7, 0.5, count)
    return LAWS[name](
        *{
            "weibull": (1 / spread, scale),
            "gamma": (spread**-2, scale),
            "truncated_normal": (scale * random.choice([-1, 1], count), scale * spread),
            "lognormal": (np.log(scale), spread),
            "exponential": (scale,),
        }.get(name, (scale, spread))
    )


@pytest.mark.parametrize("row", reference("laws"), ids=lambda row: f"{row['law']}-{row['age']}")
def test_against_forty_digit_arithmetic(row):
    law, age = LAWS[row["law"]](**parameters_in(row)), row["age"]
    found = {name: getattr(law, name)(age) for name in ("log_sf", "hazard", "limited_mean", "mean_residual")}
    found |= {
        "mean": law.mean(),
        **{f"gamma_residual_{percent}": law.gamma_residual(age, percent) for percent in (90, 95)},
    }
    assert found == pytest.approx({name: row[name] for name in found}, rel=1e-8, abs=0)
    if row["hazard"] > 0:
        assert law.log_pdf(age) == pytest.approx(np.log(row["hazard"]) + row["log_sf"], rel=1e-10)


@every_law
def test_against_scipy(name):
    law, theirs, ages = LAWS[name](**TYPICAL[name]), SCIPY[name](**TYPICAL[name]), np.array([30.0, 400, 1000, 3000])
    for method in ("sf", "cdf", "pdf"):
        assert getattr(law, method)(ages) == pytest.approx(getattr(theirs, method)(ages), rel=1e-9, abs=0)
    assert law.quantile([0.001, 0.5, 0.99]) == pytest.approx(theirs.ppf([0.001, 0.5, 0.99]), rel=1e-8)
    assert stats.kstest(law.sample(np.random.default_rng(0), (20_000,)), theirs.cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("nu", "age"), [(0.01, 990), (0.01, 1e5), (0.5, 1e9), (0.5, 1e13), (300, 1), (300, 1e12), (0.3, 20)]
)
def test_dn_tails_against_the_naive_formula_in_high_precision(nu, age):
    with mpmath.workdps(120):
        mu, t, spread = mpmath.mpf(1000), mpmath.mpf(age), nu * mpmath.sqrt(mpmath.mpf(1000) * age)
        first = mpmath.ncdf((mu - t) / spread)
        second = mpmath.exp(2 / mpmath.mpf(nu) ** 2) * mpmath.ncdf(-(t + mu) / spread)
        residual = float(((mu - t) * first + (mu + t) * second) / (first - second))
        log_sf = float(
            mpmath.log(first - second) if age > 100 else mpmath.log1p(-mpmath.ncdf((t - mu) / spread) - second)
        )
    assert (DN(1000, nu).log_sf(age), DN(1000, nu).mean_residual(age)) == pytest.approx(
        (log_sf, residual), rel=1e-9, abs=0
    )


@every_law
def test_quantile_inverts_cdf(name):
    law, shares = random_laws(name), np.array([[1e-12], [1e-4], [0.3], [0.9], [1 - 1e-9]])
    assert law.cdf(law.quantile(shares)) / shares == pytest.approx(1, rel=1e-7)


@every_law
def test_residual_lives_obey_their_identities(name):
    law = random_laws(name)
    age = law.quantile(np.array([[1e-6], [0.2], [0.8], [0.999999]]))
    assert (law.limited_mean(age) + law.sf(age) * law.mean_residual(age)) / law.mean() == pytest.approx(1, rel=1e-9)
    assert np.all(law.mean_residual(age) >= law.mean() * (1 - 1e-12) - age)
    assert np.all(law.gamma_residual(age) >= law.gamma_residual(0) * (1 - 1e-9) - age)
    assert law.log_sf(age + law.gamma_residual(age, 80)) - law.log_sf(age) == pytest.approx(np.log(0.8), rel=1e-7)


@every_law
def test_the_density_is_the_hazard_times_the_survival_from_the_first_failure_to_far_beyond_the_last(name):
    law = random_laws(name)
    age = law.quantile(np.array([[1e-9], [0.3], [0.999], [0.999]])) * np.array([[1], [1], [1], [30]])
    assert law.log_pdf(age) == pytest.approx(np.log(law.hazard(age)) + law.log_sf(age), rel=1e-9, abs=1e-9)


@every_law
def test_nothing_breaks_far_beyond_underflow(name):
    law = random_laws(name)
    age = law.quantile(0.999) * np.array([[30], [1e3]])
    for values in (-law.log_sf(age), law.hazard(age), law.mean_residual(age), law.gamma_residual(age)):
        assert np.all(np.isfinite(values) & (values > 0))


@every_law
def test_the_ends_of_the_age_axis(name):
    law = LAWS[name](**TYPICAL[name])
    assert law.sf([-1, 0, np.inf]).tolist() == [1, 1, 0]
    assert law.pdf([-1, 0, np.inf]) == pytest.approx([0, SCIPY[name](**TYPICAL[name]).pdf(0), 0])
    assert law.quantile([0, 1]).tolist() == [0, np.inf]
    assert law.limited_mean([0, np.inf]).tolist() == [0, law.mean()]
    assert law.mean_residual(0) == law.mean()
    assert np.isnan(law.sf(np.nan))
    assert isinstance(law.gamma_residual(10), float)


def test_nothing_is_left_where_even_the_cumulative_hazard_overflows():
    assert Weibull(5000, 1).gamma_residual(2) == Weibull(5000, 1).mean_residual(2) == 0


def test_the_exponential_does_not_age():
    assert Exponential(50).mean_residual([0, 7, 1e9]).tolist() == [50, 50, 50]
    assert Exponential(50).gamma_residual([0, 7, 1e15]) == pytest.approx(-50 * np.log(0.9), rel=1e-12)


def test_parameters_and_ages_broadcast():
    assert Weibull([[1], [2]], 10).sf([10, 20]) == pytest.approx(np.exp([[-1, -2], [-1, -4]]))
    assert DN([[900], [1000]], 0.5).gamma_residual([0, 1, 2]).shape == (2, 3)


def test_a_law_is_an_immutable_value():
    shapes = np.array([1.0, 2.0])
    law = Gamma(shapes, 3)
    shapes[0] = 9
    assert law == Gamma([1, 2], 3) != Weibull([1, 2], 3)
    assert hash(law) == hash(Gamma([1, 2], 3))
    with pytest.raises(dataclasses.FrozenInstanceError):
        law.scale = 4
    with pytest.raises(ValueError, match="read-only"):
        law.shape[0] = 4


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: Weibull(0, 1), "shape of the weibull law must be positive"),
        (lambda: TruncatedNormal(np.nan, 1), "mu of the truncated_normal law must be finite"),
        (lambda: Weibull(1, 1).quantile(90), "between 0 and 1"),
        (lambda: Weibull(1, 1).gamma_residual(1, 100), "gamma_percent"),
        (lambda: Weibull(1, 1).mean_residual(-1), "negative"),
    ],
)
def test_nonsense_is_refused(call, complaint):
    with pytest.raises(ValueError, match=complaint):
        call()


@pytest.mark.slow
def test_the_python_interface_loads_neither_prefect_nor_duckdb():
    script = "import sys, fleetlife.models, fleetlife.fitting; print({'prefect', 'duckdb'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
