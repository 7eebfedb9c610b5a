"""Runs in the peers' environment: time their fits of two causes, factors and repairs, with their log-likelihoods."""

import json
import os
import sys
import time
import warnings
from contextlib import redirect_stdout

os.environ["MPLBACKEND"] = "Agg"

import numpy as np
import surpyval
from reliability import Fitters
from surpyval.recurrent import GeneralizedRenewal

Columns = dict[str, np.ndarray]


def two_causes(fitter: type, rows: Columns) -> float:
    age, failed = rows["age"], rows["failed"] == 1
    return float(fitter(age[failed], age[~failed], show_probability_plot=False, print_results=False).loglik)


def factors(rows: Columns) -> float:
    columns = np.column_stack([rows["maker"], rows["load"]])
    return -float(surpyval.WeibullAFT.fit(x=rows["age"], Z=columns, c=1 - rows["failed"]).neg_ll())


def kijima(kind: str, rows: Columns) -> float:
    """By a plain loop at the peer's answer, with its q brought into [0, 1]."""
    model = GeneralizedRenewal.fit(rows["age"], rows["serial"], 1 - rows["failed"], kijima=kind)
    (scale, shape), q, total = model.model.params, min(max(model.q, 0), 1), 0.0
    serial, virtual, before = None, 0.0, 0.0
    for its, age, failed in zip(rows["serial"], rows["age"], rows["failed"], strict=True):
        if its != serial:
            serial, virtual, before = its, 0.0, 0.0
        end = virtual + age - before
        total += (virtual / scale) ** shape - (end / scale) ** shape
        total += failed * (np.log(shape / scale) + (shape - 1) * np.log(end / scale))
        virtual, before = virtual + q * (age - before) if kind == "i" else q * end, age
    return float(total)


PEERS = {
    "competing": lambda rows: two_causes(Fitters.Fit_Weibull_CR, rows),
    "mixture": lambda rows: two_causes(Fitters.Fit_Weibull_Mixture, rows),
    "factors": factors,
    "kijima_1": lambda rows: kijima("i", rows),
    "kijima_2": lambda rows: kijima("ii", rows),
}


def attempt(name: str, rows: dict[str, list[float]]) -> float:
    try:
        return PEERS[name]({column: np.array(values) for column, values in rows.items()})
    except Exception:  # a peer that gives up has still spent its time
        return np.nan


def main() -> None:
    warnings.simplefilter("ignore")
    answer = {}
    with redirect_stdout(sys.stderr):
        for name, samples in json.load(sys.stdin).items():
            attempt(name, samples[0])
            start = time.perf_counter()
            likelihoods = [attempt(name, rows) for rows in samples]
            answer[name] = {"seconds": (time.perf_counter() - start) / len(samples), "log_likelihoods": likelihoods}
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
