"""Runs in the peers' environment: time their fits, and give each one's log-likelihood as SciPy computes it."""

import json
import sys
import time
import warnings

import numpy as np
import relife.lifetime_models
import surpyval
from scipy import stats


def relife_weibull(age: np.ndarray, failed: np.ndarray) -> tuple:
    shape, rate = relife.lifetime_models.Weibull().fit(age, event=failed).get_params()
    return stats.weibull_min, shape, 1 / rate


def surpyval_weibull(age: np.ndarray, failed: np.ndarray) -> tuple:
    scale, shape = surpyval.Weibull.fit(x=age, c=1 - failed).params
    return stats.weibull_min, shape, scale


def surpyval_gamma(age: np.ndarray, failed: np.ndarray) -> tuple:
    shape, rate = surpyval.Gamma.fit(x=age, c=1 - failed).params
    return stats.gamma, shape, 1 / rate


def surpyval_dn(age: np.ndarray, failed: np.ndarray) -> tuple:
    mean, shape = surpyval.InverseGaussian.fit(x=age, c=1 - failed).params
    return stats.invgauss, mean / shape, shape


def scipy_dn(age: np.ndarray, failed: np.ndarray) -> tuple:
    shape, _, scale = stats.invgauss.fit(stats.CensoredData.right_censored(age, ~failed), floc=0)
    return stats.invgauss, shape, scale


def main() -> None:
    warnings.simplefilter("ignore")
    samples = [(np.array(age), np.array(failed, bool)) for age, failed in json.load(sys.stdin)]
    answer = {}
    for peer in (relife_weibull, surpyval_weibull, surpyval_gamma, surpyval_dn, scipy_dn):
        peer(*samples[0])
        seconds, likelihoods = 0.0, []
        for age, failed in samples:
            start = time.perf_counter()
            try:
                family, shape, scale = peer(age, failed)
            except Exception:  # a peer that gives up has still spent its time
                family, shape, scale = stats.gamma, np.nan, np.nan
            seconds += time.perf_counter() - start
            law = family(shape, scale=scale)
            likelihoods.append(law.logpdf(age[failed]).sum() + law.logsf(age[~failed]).sum())
        answer[peer.__name__] = {"seconds": seconds / len(samples), "log_likelihoods": likelihoods}
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
