"""Models of repair, against published maxima, closed forms and a plain loop."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from fleetlife.fitting import fit, fit_repairs
from fleetlife.fitting.repairs.histories import histories_in
from fleetlife.fitting.repairs.trends import mean_failures, trend_of
from support import reference, shared, simulated_histories, slow_after_first

REFERENCE = pd.DataFrame(reference("repairs"))


def real(name):
    return pd.read_csv(shared(f"records/repairs/{name}.csv"))


def plain_log_likelihood(table, model, shape, scale, q):
    total, serial = 0, None
    for row in table.itertuples():
        if row.serial != serial:
            serial, virtual, repaired = row.serial, 0, 0
        entry, low, high = (
            virtual + max(age - repaired, 0) for age in (row.entry_age, row.age, np.fmax(row.age, row.age_upper))
        )
        total += (entry / scale) ** shape - (low / scale) ** shape
        if high > low:
            total += np.log(1 - np.exp((low / scale) ** shape - (high / scale) ** shape))
        elif row.failed:
            total += np.log(shape / scale * (low / scale) ** (shape - 1))
        repaired += high - virtual
        virtual = virtual + q * (high - virtual) if model == "kijima_1" else q * high
    return total


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCE["part_type"].unique())
def test_the_published_maxima(name):
    ours = fit_repairs(real(name)).set_index("model")
    for row in REFERENCE[REFERENCE["part_type"] == name].itertuples():
        assert ours.loc[row.model, "log_likelihood"] == pytest.approx(row.log_likelihood, abs=1e-4)
        assert ours.loc[row.model, ["shape", "scale", "q"]].tolist() == pytest.approx(
            [row.shape, row.scale, row.q], rel=2e-3
        )


@pytest.mark.parametrize("name", ["cylinders", "grampus"])
def test_tied_failures_make_no_spike(name):
    ours = fit_repairs(real(name)).set_index("model")
    assert (ours["status"] == "ok").all()
    assert ours["log_likelihood"].max() < ours.loc["minimal", "log_likelihood"] + 1


@pytest.mark.parametrize("row", reference("repair_trends"), ids=lambda row: row["part_type"])
def test_laplace_and_nelson(row):
    histories, _ = histories_in(real(row["part_type"]))
    assert trend_of(histories).laplace_z == pytest.approx(row["laplace_z"], rel=1e-4)
    assert mean_failures(histories, 0.9).iloc[-1, :2].tolist() == pytest.approx(
        [row["age"], row["mean_failures"]], rel=1e-4
    )


def test_with_all_units_watched_alike_the_robust_variance_is_that_of_a_mean():
    table = simulated_histories("minimal", 1, np.random.default_rng(0), units=30, until=(3000, 3000))
    counts, last = table.groupby("serial")["failed"].sum(), mean_failures(histories_in(table)[0], 0.9).iloc[-1]
    error = counts.std(ddof=0) / np.sqrt(30) / counts.mean()
    assert last.tolist()[1:] == pytest.approx(counts.mean() * np.exp(stats.norm.ppf([0.5, 0.05, 0.95]) * error))


def test_full_repair_is_the_fit_of_the_lives_between_failures_and_minimal_the_power_law():
    table = simulated_histories("kijima_1", 0.4, np.random.default_rng(1), until=(3000, 3000))
    ours, columns = fit_repairs(table).set_index("model"), ["shape", "scale", "log_likelihood"]
    between = fit(table.assign(age=table["age"] - table.groupby("serial")["age"].shift(fill_value=0)), ["weibull"])
    assert ours.loc["full", columns].tolist() == pytest.approx(between.loc[0, columns].tolist(), rel=1e-6)
    failures = table.loc[table["failed"] == 1, "age"]
    shape = len(failures) / np.log(3000 / failures).sum()
    assert ours.loc["minimal", columns[:2]].tolist() == pytest.approx(
        [shape, 3000 / (len(failures) / 12) ** (1 / shape)], rel=1e-6
    )


@pytest.mark.parametrize("model", slow_after_first(["kijima_1", "kijima_2"]))
def test_late_entry_checks_and_the_bounds_on_q_against_a_plain_loop(model):
    table = simulated_histories(model, 0.4, np.random.default_rng(2), units=20)
    before = table.groupby("serial")["age"].shift(fill_value=0)
    is_found = (table["failed"] == 1) & (table.index % 3 == 0)
    table = table.assign(
        entry_age=0.3 * table["age"] * (before == 0) * (table["serial"] % 2), age_upper=table["age"].where(is_found)
    )
    table.loc[is_found, "age"] -= 0.4 * (table["age"] - before)
    ours = fit_repairs(table).set_index("model").loc[model]

    def profile(q):
        start = np.log(ours[["shape", "scale"]].to_numpy(float))
        return -optimize.minimize(lambda point: -plain_log_likelihood(table, model, *np.exp(point), q), start).fun

    drops = [2 * (ours["log_likelihood"] - profile(q)) for q in ours[["q", "q_lower", "q_upper"]]]
    assert drops == pytest.approx([0, *[stats.chi2(1).isf(0.1)] * 2], abs=0.01)
    assert max(profile(ours["q"] + step) for step in (-0.005, 0.005)) < ours["log_likelihood"]


def test_where_no_unit_ran_after_a_repair_q_is_unknown_and_the_worst_is_selected():
    ours = fit_repairs(pd.DataFrame({"serial": range(6), "age": [3, 5, 6, 7, 9, 11], "failed": 1})).set_index("model")
    assert ours.loc["kijima_1", ["q", "q_lower", "q_upper"]].tolist() == [1, 0, 1]
    assert ours["selected"].idxmax() == "minimal"


def test_a_history_needs_serials():
    with pytest.raises(ValueError, match="no column 'serial'"):
        fit_repairs(pd.DataFrame({"age": [1], "failed": [1]}))
