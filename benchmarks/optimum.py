"""Compares policies with the least critical time possible: python benchmarks/optimum.py.

The optimum comes from trying every sequence of feasible visits, with branch and bound. It knows
when the run ends, and may abandon an area; no policy does either.
"""

import math
from dataclasses import replace
from statistics import mean

import mr_star
from mr_star.experiments.instances import OpenField
from mr_star.maps.site import survey
from mr_star.model.battery import Costs
from mr_star.model.scenario import Scenario
from mr_star.model.types import FULL, STATION

TRIALS = 30
POLICIES = ("lookahead", "h-bfvg")


def least_critical_time(scenario: Scenario) -> float:
    """No robot pauses between visits, or sets off for an area that another is serving."""
    metres, end = survey(scenario).distances.matrix.tolist(), scenario.duration
    costs, battery = Costs.nominal(scenario.robots), scenario.robots.battery
    rates = [area.decay_rate for area in scenario.areas]
    lives = [math.log(FULL / scenario.threshold) / rate for rate in rates]
    best = math.inf

    def search(robots: list[tuple[float, int, float]], last: list[float], spent: float) -> None:
        """Each robot is (when it is free, where, its battery). `last` is each area's last visit."""
        nonlocal best
        (now, here, charge), *others = sorted(robots)
        soonest = (
            min(end, *(free + metres[at][j] / costs.speed for free, at, _ in robots))
            for j in range(len(last))
        )
        bound = spent + sum(max(t - a - b, 0) for t, a, b in zip(soonest, last, lives, strict=True))
        if bound >= best:
            return
        if now >= end:
            best = bound
            return
        for j in sorted(range(len(last)), key=metres[here].__getitem__):
            driving = metres[here][j] / costs.speed
            work = costs.restore_time(FULL * math.exp(-rates[j] * (now + driving - last[j])))
            needed = costs.charge_needed(metres[here][j] + metres[j][STATION], work)
            if j != here and last[j] <= now and battery.reserve <= charge and needed < charge:
                done = now + driving + work
                robot = (done, j, charge - battery.drain * (driving + work))
                critical = max(min(done, end) - last[j] - lives[j], 0)
                search([robot, *others], [*last[:j], done, *last[j + 1 :]], spent + critical)
        driving = metres[here][STATION] / costs.speed
        filled = now + driving + (FULL - charge + battery.drain * driving) / battery.charge_rate
        search([(filled if here != STATION else end, STATION, FULL), *others], last, spent)

    search([(0.0, STATION, FULL)] * len(scenario.robots.names), [0.0] * len(rates), 0.0)
    return best / len(rates)


def report(field: OpenField, duration: float) -> None:
    """Prints a line for one size."""
    scenarios = [replace(field(trial), duration=duration) for trial in range(TRIALS)]
    optima = [least_critical_time(scenario) for scenario in scenarios]
    words = [f"{field.robots}x{field.areas}, {duration:g} s: optimum {mean(optima):.1f} s"]
    for policy in POLICIES:
        found = [mr_star.simulate(scenario, policy=policy).time_critical for scenario in scenarios]
        exact = sum(ours <= best + 1e-6 for ours, best in zip(found, optima, strict=True))
        words.append(f"{policy} {mean(found):.1f} s, optimal in {exact} of {TRIALS}")
    print("; ".join(words), flush=True)


if __name__ == "__main__":
    report(OpenField(1, 5), 1400)
    report(OpenField(2, 5), 1100)
