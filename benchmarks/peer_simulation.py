"""Runs in the peers' environment: a plain SimPy model of a series system of DN elements."""

import json
import math
import statistics
import sys
import time
from collections.abc import Iterator

import numpy as np
import simpy


class Element:
    def __init__(self, env: simpy.Environment, part: dict, random: np.random.Generator, costs: list[float]) -> None:
        self.env, self.part, self.random, self.costs = env, part, random, costs
        self.life = part["mu"]
        self.speed = 1 / part["mu"]
        self.process = env.process(self.live())

    def live(self) -> Iterator[simpy.Event]:
        while True:
            self.born, self.life = (
                self.env.now,
                self.random.wald(self.part["mu"], self.part["mu"] / self.part["nu"] ** 2),
            )
            try:
                yield self.env.timeout(self.life)
                self.costs.append(self.part["failure_cost"])
            except simpy.Interrupt:
                self.costs.append(self.part["planned_cost"])


def visits(
    env: simpy.Environment, elements: list[Element], plan: dict, check_cost: float, costs: list[float]
) -> Iterator[simpy.Event]:
    while True:
        yield env.timeout(plan.get("period") or plan["lead_factor"] / math.hypot(*(each.speed for each in elements)))
        if "threshold" in plan:
            costs.append(check_cost)
        for each in elements:
            if "smoothing" in plan:
                each.speed = plan["smoothing"] * each.speed + (1 - plan["smoothing"]) / each.life
            if (env.now - each.born) / each.life >= plan.get("threshold", 0):
                each.process.interrupt()


def cost_rate(system: dict, plan: dict, random: np.random.Generator) -> float:
    env, costs = simpy.Environment(), []
    elements = [Element(env, part, random, costs) for part in system["parts"]]
    if plan:
        env.process(visits(env, elements, plan, system["check_cost"], costs))
    env.run(until=system["horizon"])
    return sum(costs) / system["horizon"]


def main() -> None:
    system, plan, histories = json.load(sys.stdin)
    random, start = np.random.default_rng(1), time.perf_counter()
    rates = [cost_rate(system, plan, random) for _ in range(histories)]
    seconds = time.perf_counter() - start
    json.dump([histories / seconds, statistics.mean(rates), statistics.stdev(rates) / math.sqrt(histories)], sys.stdout)


if __name__ == "__main__":
    main()
