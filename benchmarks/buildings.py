"""Times a building as its areas grow tenfold: python benchmarks/buildings.py [POLICY ...].

The site has two open floors, two types and hours. Robots, bays and lifts grow with the areas, so
the load stays the same. Each run is a process of its own, and lasts a simulated day.
"""

import json
import random
import resource
import subprocess
import sys
import time
from pathlib import Path

import mr_star
from mr_star.scenario.reader import parse_scenario

AREAS = (40, 400)


def building(scale: int, duration: str) -> mr_star.Scenario:
    """Returns a site with 40 areas, 5 robots, 2 bays and a lift for each unit of `scale`."""
    chance, span, floors = random.Random(0), 25 * scale**0.5, ("ground", "first")

    def point() -> dict[str, float]:
        return {"x": chance.uniform(-span, span), "y": chance.uniform(-span, span)}

    def area(number: int) -> dict[str, object]:
        work = {"types": ["scrubber"], "every": "8 h", "service_time": "6 min"}
        if number % 5 < 3:
            work = {"types": ["uv"], "every": "32 h", "service_time": "10 min"}
            work |= {"hours": ["22:00-06:00"]} if number % 5 else {}
        return {"name": f"room_{number}", **point(), "floor": floors[number % 2], **work}

    battery = {"runtime": "3 h", "charge_time": "2 h", "standby": "24 h"}
    site = {
        "duration": duration,
        "floors": {floor: {} for floor in floors},
        "lifts": [
            {"name": f"lift_{n}", "time": 90, "doors": dict.fromkeys(floors, point())}
            for n in range(scale)
        ],
        "chargers": [
            {"name": f"bay_{n}", **point(), "floor": floors[n % 2]} for n in range(2 * scale)
        ],
        "robots": [
            {"type": kind, "count": count * scale, "speed": 0.6, "battery": battery}
            for kind, count in (("uv", 3), ("scrubber", 2))
        ],
        "areas": [area(number) for number in range(40 * scale)],
    }
    return parse_scenario(json.dumps(site), "building", Path.cwd())


def measure(policy: str, areas: int) -> dict[str, float]:
    """Returns the cost of one run, after a short one that loads and compiles everything."""
    mr_star.simulate(building(1, "1 h"), policy=policy)
    began = time.process_time()
    result = mr_star.simulate(building(areas // 40, "1 d"), policy=policy)
    return {
        "seconds": time.process_time() - began,
        "MiB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        "critical": result.time_critical,
    }


def main(policies: list[str]) -> None:
    """Prints each run, and the ratios beside that of the travel table."""
    for policy in policies:
        small, large = (
            json.loads(subprocess.check_output([sys.executable, __file__, "-", policy, str(areas)]))
            for areas in AREAS
        )
        for areas, run in zip(AREAS, (small, large), strict=True):
            print(policy, areas, *(f"{name} {value:.1f}" for name, value in run.items()), sep=", ")
        print(
            f"  time x{large['seconds'] / small['seconds']:.1f}, "
            f"memory x{large['MiB'] / small['MiB']:.2f}, table x{(AREAS[1] / AREAS[0]) ** 2:.0f}"
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["-"]:
        print(json.dumps(measure(sys.argv[2], int(sys.argv[3]))))
    else:
        main(sys.argv[1:] or ["h-bfvg-cm", "lookahead"])
