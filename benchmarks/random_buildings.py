"""Referees random buildings: python benchmarks/random_buildings.py [SITES] [POLICY ...].

The policies take the sites in turn; by default, all of them.
"""

import sys
from pathlib import Path

from mr_star.policies.registry import POLICIES

sys.path.insert(0, str(Path(__file__).parent.parent / "test"))

from buildings import accepted_building, run
from referee import Referee


def main(sites: int, policies: list[str]) -> int:
    """Prints each site with a breach or a flat battery, and then the totals."""
    failures, visits, lowest, crowded = 0, 0, 100.0, 0
    for seed in range(sites):
        document, policy = accepted_building(seed), policies[seed // 4 % len(policies)]
        rows, reports = run(document, policy)
        breaches, least = Referee(document).breaches(rows), min(one.battery for one in reports)
        if breaches or least <= 0:
            failures += 1
            print(
                f"site {seed} under {policy}: lowest battery {least:.1f}%",
                *breaches[:1],
                flush=True,
            )
        visits, lowest = visits + len(rows), min(lowest, least)
        crowded += len(document["chargers"]) == 1 and len({one.robot for one in reports}) >= 5
    print(
        f"{sites} sites, {crowded} with one bay for five robots or more; {visits:,} visits; "
        f"lowest battery {lowest:.2f}%; {failures} failed"
    )
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 1000, sys.argv[2:] or list(POLICIES)))
