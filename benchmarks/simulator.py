"""Histories per second against a plain SimPy model, and the time to optimise a system of 30 elements."""

import math
import statistics
import sys
import time

import numpy as np

from fleetlife.models import DN, Element, Gamma, Strategy, System, Weibull, best_strategies, simulate

from .harness import ask_peer, print_table

PARTS = [
    {"mu": 1000, "nu": 0.4, "failure_cost": 500, "planned_cost": 60},
    {"mu": 2500, "nu": 0.7, "failure_cost": 900, "planned_cost": 150},
    {"mu": 6000, "nu": 1.0, "failure_cost": 2000, "planned_cost": 400},
]
SYSTEM = {"horizon": 20000, "check_cost": 20}
PLANS = {
    "run_to_failure": {},
    "scheduled": {"period": 700},
    "condition_fixed": {"period": 300, "threshold": 0.7},
    "condition_adaptive": {"threshold": 0.7, "lead_factor": 0.35, "smoothing": 0.5},
}
OUR_HISTORIES, PEER_HISTORIES, ROUNDS = 200_000, 2000, 5


def main() -> None:
    elements = [
        Element(DN(part["mu"], part["nu"]), failure_cost=part["failure_cost"], planned_cost=part["planned_cost"])
        for part in PARTS
    ]
    system, rows, misses = System(elements, **SYSTEM), [], []
    for name, plan in PLANS.items():
        speeds = []
        for _ in range(ROUNDS):  # in turns, so that both meet the same load on the machine
            peer_speed, peer_rate, peer_error = ask_peer(
                "peer_simulation.py", [SYSTEM | {"parts": PARTS}, plan, PEER_HISTORIES]
            )
            start = time.perf_counter()
            result = simulate(system, Strategy(name, **plan), histories=OUR_HISTORIES)
            speeds.append((OUR_HISTORIES / (time.perf_counter() - start), peer_speed))
        ours, theirs = map(statistics.median, zip(*speeds, strict=True))
        apart = abs(result.cost_rate - peer_rate) / math.hypot(result.cost_rate_error, peer_error)
        figures = {"ours": f"{ours:,.0f}", "SimPy": f"{theirs:,.0f}", "times faster": f"{ours / theirs:.0f}"}
        rows.append({"strategy": name, **figures, "cost rates apart, standard errors": f"{apart:.1f}"})
        if ours < 50 * theirs or apart > 4:
            misses.append(name)
    print_table("Histories per second", rows)

    means = np.geomspace(1000, 20000, 30)
    laws = [(DN(mean, 0.5), Weibull(2.5, mean), Gamma(4, mean / 4))[index % 3] for index, mean in enumerate(means)]
    groups = [{"quantity": 3, "needed": 2} if index % 10 == 0 else {} for index in range(30)]
    large = [Element(law, failure_cost=900, planned_cost=100, **group) for law, group in zip(laws, groups, strict=True)]
    start = time.perf_counter()
    best_strategies(System(large, **SYSTEM))
    print(
        f"\nAll four strategies of a system of 30 elements, optimised and measured: {time.perf_counter() - start:.1f} s"
    )
    if misses:
        sys.exit(f"Missed: {', '.join(misses)}")


if __name__ == "__main__":
    main()
