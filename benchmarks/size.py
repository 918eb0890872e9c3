"""Times `mr-star size` on 100 areas with real batteries, and on the shipped hospital.

    python benchmarks/size.py [SITE…] [OPTION OF SIZE…]

The sites are station, bays and hospital. The first run of `lookahead` also compiles it.
"""

import json
import random
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

SITES = ("station", "bays", "hospital")


def hundred_areas(*, has_bays: bool) -> dict[str, object]:
    """Returns a floor of 150 m by 100 m, whose areas need 3 minutes of work every 2 to 8 hours."""
    chance = random.Random(0)
    areas = [
        {
            "name": f"area_{number}",
            "x": round(chance.uniform(-75, 75), 1),
            "y": round(chance.uniform(-50, 50), 1),
            "every": f"{chance.choice((2, 4, 4, 8))} h",
        }
        for number in range(100)
    ]
    battery = {"runtime": "4 h", "charge_time": "2 h"}
    robots = {"count": 1, "speed": 0.6, "service_time": "3 min", "battery": battery}
    bays = [{"name": f"bay_{number}", "x": 2 * number, "y": 0} for number in (1, 2)]
    chargers = {"chargers": bays} if has_bays else {"station": {"x": 0, "y": 0}}
    return {"robots": robots, "areas": areas, **chargers}


def main(words: list[str]) -> None:
    """Prints a row for each site."""
    options = [word for word in words if word not in SITES]
    for name in [word for word in words if word in SITES] or SITES:
        with TemporaryDirectory() as folder:
            if name != "hospital":
                text = yaml.safe_dump(hundred_areas(has_bays=name == "bays"))
                Path(folder, name).write_text(text)
            command = [sys.executable, "-m", "mr_star", "size", name, "--json", *options]
            began = time.monotonic()
            printed = subprocess.check_output(command, cwd=folder, timeout=3600)
        seconds, facts = time.monotonic() - began, json.loads(printed)
        for policy, found in facts["policies"].items():
            print(
                f"{name}, {policy}: {found['robots']} robots, {found['robots_with_one_lost']} with "
                f"one lost; bound {facts['least_robots']}; {seconds:.0f} s in all"
            )


if __name__ == "__main__":
    main(sys.argv[1:])
