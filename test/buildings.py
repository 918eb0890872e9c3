"""Seeded random buildings, as the plain values of their scenario files."""

import itertools
import random

import yaml
from support import ROOT

from mr_star import InputError
from mr_star.maps.site import build_site
from mr_star.model.events import RobotStatus, Visit
from mr_star.policies.registry import with_policy
from mr_star.scenario.reader import parse_scenario
from mr_star.sim.simulator import run_scenario

HOURS = (
    ["22:00-06:00"],
    ["Mon-Fri 18:00-07:00", "Sat-Sun"],
    ["01:30-02:30", "12:00-13:00"],
    ["Sat-Sun"],
    ["08:00-17:00"],
)
STARTS = ("2026-03-28 18:00", "2026-10-24 20:00", "2026-03-02 06:00", "2026-07-03 21:30")
"""The first two are the evenings before Europe's clocks change."""


def site_of(document, policy=None):
    text = yaml.safe_dump(document, sort_keys=False)
    return build_site(with_policy(parse_scenario(text, "site.yaml", ROOT), policy))


def run(document, policy=None):
    """The rows that `visits.csv` would have, and every report of a robot."""
    site = site_of(document, policy)
    rows, reports, scenario = [], [], site.scenario
    for event in run_scenario(site, 0):
        if isinstance(event, Visit):
            names = scenario.robot_names[event.robot], scenario.place_name(event.target)
            values = (*names, event.depart, event.arrive, event.time, event.battery)
            keys = ("robot", "target", "depart", "arrive", "done", "battery")
            rows.append(dict(zip(keys, values, strict=True)))
        elif isinstance(event, RobotStatus):
            reports.append(event)
    return rows, reports


def accepted_building(seed, **keys):
    """The first building of a seed that `check` accepts."""
    for attempt in range(1000):
        document = random_building(random.Random(f"{seed} {attempt}"), seed) | keys
        try:
            site_of(document)
        except InputError:
            continue
        return document
    raise AssertionError(f"no building of seed {seed} is accepted")


def random_building(chance, seed):
    """Idle or overloaded, with tight batteries. Every fourth has one bay for five robots."""
    floors = [f"level_{n}" for n in range(chance.choice((1, 2, 2, 3)))]
    span, pace = chance.choice((10, 40, 150)), chance.choice((0.05, 0.3, 1, 1))
    types = ["uv", "mop", "air"][: chance.randint(1, 3)]
    counts = [chance.randint(1, 3) for _ in types]
    bays = chance.randint(1, 3)
    if seed % 4 == 0:
        counts, bays = [[5], [3, 2], [2, 2, 1]][len(types) - 1], 1

    def point():
        return {
            "x": round(chance.uniform(-span, span), 1),
            "y": round(chance.uniform(-span, span), 1),
        }

    def place(name, share):
        some = {"types": chance.sample(types, chance.randint(1, len(types)))}
        return {"name": name, **point(), "floor": chance.choice(floors)} | (
            some if chance.random() < share else {}
        )

    def group(kind, count):
        runtime, charge = (pace * 3600 * chance.choice(h) for h in ((1.5, 3, 6), (0.1, 1, 2, 6)))
        battery = {"runtime": runtime, "charge_time": charge, "reserve": chance.choice((0, 20))}
        battery["margin"] = chance.choice((0, 0.25))
        if chance.random() < 0.8:
            battery["standby"] = chance.choice(
                (2 * runtime, 8 * runtime, chance.uniform(4, 6) * charge)
            )
        return {
            "type": kind,
            "count": count,
            "speed": chance.choice((0.4, 0.9)),
            "service_time": pace * chance.choice((0, 120)),
            "trip_overhead": chance.choice((0, 6)),
            "battery": battery,
        }

    def area(number):
        keys = place(f"room_{number}", 0.5) | {"every": pace * 3600 * chance.choice((0.5, 4, 24))}
        if chance.random() < 0.6:
            keys["service_time"] = pace * chance.choice((60, 600, 1200))
        return keys | ({"hours": chance.choice(HOURS)} if chance.random() < 0.4 else {})

    stops = [floors] if chance.random() < 0.6 else [*itertools.pairwise(floors), floors]
    lifts = [
        {
            "name": f"lift_{n}",
            "time": chance.choice((20, 90)),
            "doors": {f: point() for f in served},
        }
        for n, served in enumerate(stops if len(floors) > 1 else ())
    ]
    return {
        "start": chance.choice(STARTS),
        "timezone": chance.choice(("Europe/Berlin", "Europe/Berlin", "Asia/Kolkata")),
        "duration": pace * 86_400,
        "floors": {floor: {} for floor in floors},
        "lifts": lifts,
        "chargers": [place(f"bay_{n}", 0.3 * bool(n)) for n in range(bays)],
        "robots": list(map(group, types, counts)),
        "areas": [area(number) for number in range(chance.randint(1, 16))],
        "planner": {"budget": 2000},
    }
