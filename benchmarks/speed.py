"""`fit` and the whole run on the benchmark fleet, against peers timed on a sample of it in the same run."""

import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
from scipy import optimize, stats

from fleetlife.fitting import fit

from .harness import EVERY_MODEL, FLEETLIFE, ask_peer, median_seconds, print_table, run, weibull_fleet, workspace

PART_TYPES, LIVES, SAMPLE = 2000, 500, 100
#: Each law with its peers, and how many times faster than the fastest of them we must be.
PEERS = {
    "weibull": (("relife_weibull", "surpyval_weibull"), 30),
    "gamma": (("surpyval_gamma",), 25),
    "dn": (("surpyval_dn", "scipy_dn"), 25),
}


@np.errstate(all="ignore")
def endless_dn(lives: pd.DataFrame) -> float:
    """The best log-likelihood of the Lévy law, which DN becomes as its mean runs to ∞."""
    age, failed = lives["age"].to_numpy(), lives["failed"].to_numpy(bool)

    def loss(log_scale: float) -> float:
        law = stats.levy(scale=np.exp(log_scale))
        return float(-law.logpdf(age[failed]).sum() - law.logsf(age[~failed]).sum())

    return float(-optimize.minimize_scalar(loss, bounds=(-5, 15), options={"xatol": 1e-9}).fun)


def main() -> None:
    lifetimes, catalogue = weibull_fleet(PART_TYPES, LIVES)
    sample = lifetimes[: SAMPLE * LIVES].groupby("part_type")
    peers = ask_peer("peer_fits.py", [(rows["age"].tolist(), rows["failed"].tolist()) for _, rows in sample])
    rows, misses = [], []
    for law, (names, required) in PEERS.items():
        ours = median_seconds(partial(fit, lifetimes, [law])) / PART_TYPES
        fits = fit(lifetimes, [law])[:SAMPLE]
        if law == "dn":  # where we say that there is no maximum, no peer may beat that limit
            endless = fits.loc[fits["status"] == "no_maximum", "part_type"]
            fits.loc[endless.index, "log_likelihood"] = [endless_dn(sample.get_group(name)) for name in endless]
        for name in names:
            ratio, gain = (
                peers[name]["seconds"] / ours,
                fits["log_likelihood"] - np.array(peers[name]["log_likelihoods"]),
            )
            outcomes = gain < -1e-6, gain > 1e-6, fits["status"] != "ok"
            rows.append(
                {
                    "law": law,
                    "ours, ms a fit": f"{1e3 * ours:.3f}",
                    "peer": name.partition("_")[0],
                    "its ms a fit": f"{1e3 * peers[name]['seconds']:.1f}",
                    "times faster": f"{ratio:.0f}",
                    "ours lower / higher by 1e-6 / no maximum": " / ".join(str(each.sum()) for each in outcomes),
                }
            )
            if ratio < required or (gain < -1e-6).any() or fits["log_likelihood"].isna().any():
                misses.append(f"{law} against {name}")
    print_table(
        f"fit, on {PART_TYPES:,} part types of {LIVES} lives, {1 - lifetimes['failed'].mean():.0%} censored", rows
    )

    runs = []
    for _ in range(3):
        with workspace(EVERY_MODEL, lifetimes=lifetimes, parts=catalogue) as root:
            runs.append(run(root, "--direct"))
    whole = sorted(runs, key=lambda each: each.seconds)[1]
    theirs = PART_TYPES * sum(peers[f"surpyval_{law}"]["seconds"] for law in PEERS)
    report = whole.steps["Write the report"] / whole.seconds
    print_table("The whole run --direct", [{name: f"{seconds:.1f} s" for name, seconds in whole.steps.items()}])
    print(
        f"\n{whole.seconds:.1f} s and {whole.gigabytes:.2f} GB: {whole.seconds / theirs:.3f} of SurPyval's "
        f"{theirs:.0f} s. The report takes {report:.0%}."
    )
    print(
        f"fleetlife --help: {median_seconds(partial(subprocess.run, [FLEETLIFE, '--help'], capture_output=True)):.2f} s"
    )
    if whole.seconds > 0.12 * theirs or whole.gigabytes > 2 or report > 0.25:
        misses.append("the whole run")
    if misses:
        sys.exit(f"Missed: {', '.join(misses)}")


if __name__ == "__main__":
    main()
