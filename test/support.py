"""Builders that many tests use."""

import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import yaml
from PIL import Image

from mr_star.maps.site import build_site
from mr_star.model.events import Activity, RobotStatus
from mr_star.model.state import FleetState
from mr_star.model.types import Point
from mr_star.scenario.reader import parse_scenario
from mr_star.sim.ideal_robot import IdealRobot

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"


def document(points=((10, 0),), rate=0.002, robots=1, **keys):
    """A scenario with areas a0, a1, ... at `points`, each (x, y) or (x, y, other keys)."""
    areas = [
        {"name": f"a{i}", "x": x, "y": y, "decay_rate": rate, **(more[0] if more else {})}
        for i, (x, y, *more) in enumerate(points)
    ]
    fleet = {"count": robots} if isinstance(robots, int) else robots
    station = {} if "chargers" in keys else {"station": {"x": 0, "y": 0}}
    return {**station, "robots": fleet, "areas": areas, **keys}


def make_site(*args, **keys):
    return build_site(parse_scenario(yaml.safe_dump(document(*args, **keys)), "test.yaml", ROOT))


def write_scenario(folder, *args, **keys):
    path = folder / "site.yaml"
    path.write_text(yaml.safe_dump(document(*args, **keys), sort_keys=False))
    return path


def write_map(folder, picture, metres=1.0, cells=10, origin=(0, 0)):
    """A map from rows of '.', '#' and '?', top row first; a character is `metres` square."""
    greys = [[{".": 254, "#": 0, "?": 205}[c] for c in row] for row in picture.split()]
    pixels = np.kron(np.array(greys, np.uint8), np.ones((cells, cells), np.uint8))
    Image.fromarray(pixels).save(folder / "map.png")
    path = folder / "map.yaml"
    path.write_text(
        f"image: map.png\nresolution: {metres / cells}\norigin: [{origin[0]}, {origin[1]}, 0]\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    return path


TWO_ROOMS = """
    ####################
    #.....########.....#
    #.....########.....#
    #..................#
    #.....########.....#
    #.....########.....#
    ####################
"""
"""Two rooms joined by a corridor 1 m wide along y = 3.5, from x = 6 to 14."""


def random_site(seed, **planner):
    """Any legal open-plane site: crowded or empty, tight batteries, areas on one spot, surges."""
    chance = random.Random(seed)
    span = chance.choice((5, 60, 150))
    points = []
    for _ in range(chance.randint(1, 20)):
        spot = (chance.uniform(-span, span), chance.uniform(-span, span))
        if chance.random() < 0.1:
            spot = chance.choice([(0, 0), *(point[:2] for point in points)])
        level = chance.choice((100, 100, chance.uniform(0, 100)))
        points.append((*spot, {"decay_rate": chance.uniform(5e-4, 5e-3), "level": level}))
    surges = [
        {
            "start": (start := chance.uniform(0, 600)),
            "end": start + chance.uniform(10, 400),
            "factor": chance.uniform(0.5, 8),
            "areas": [f"a{i}" for i in range(len(points)) if chance.random() < 0.5],
        }
        for _ in range(chance.randint(0, 2))
    ]
    restore_rate, service_time = chance.choice((0.5, 25)), chance.choice((0, 10))
    dearest_visit = 2 * 1.25 * 1.42 * span + service_time + 100 / restore_rate
    battery = {
        "drain": chance.choice((0, 20, 50, 99)) / dearest_visit,
        "charge_rate": chance.choice((0.5, 25)),
        "reserve": chance.choice((0, 20)),
        "margin": chance.choice((0, 0.25)),
    }
    robots = {
        "count": chance.randint(1, 5),
        "restore_rate": restore_rate,
        "service_time": service_time,
        "battery": battery,
    }
    settings = {
        "assignment": chance.choice(("hungarian", "greedy")),
        "robot_forecast": chance.randint(1, 3),
        "budget": 2000,
        **planner,
    }
    for *_, own in points if seed % 3 == 2 else ():
        own.update(threshold=chance.uniform(20, 80), weight=chance.uniform(0.1, 10))
    return make_site(points, robots=robots, surges=surges, duration=1200, planner=settings)


def report(robot, place, activity=Activity.WAITING, *, at_charger=False, **fields):
    usual = {"time": 0.0, "eta": 0.0, "battery": 100.0, "odometer": 0.0, "speed": 1.0, "drain": 0.1}
    values = {**usual, "position": Point(0, 0), **fields}
    return RobotStatus(robot=robot, place=place, activity=activity, at_charger=at_charger, **values)


def station(site):
    return int(site.places.chargers[0])


def docked(site, robot, activity=Activity.WAITING, **fields):
    """The report of a robot that is at the station, or on its way there."""
    return report(robot, station(site), activity, at_charger=True, **fields)


def fleet_state(site, levels, robots, time=0.0):
    rates = np.array([area.decay_rate for area in site.scenario.areas])
    return FleetState(time, np.array(levels, float), rates, robots)


def mr_star(*words, timeout=200, **options):
    command = [sys.executable, "-m", "mr_star", *map(str, words)]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=timeout, check=False, **options
    )


def first_state(site):
    """The state at the start of a run, with the scenario's own rates, speeds and drains."""
    rates = np.array([area.decay_rate for area in site.scenario.areas])
    reports = [IdealRobot(site, robot).status(0.0) for robot in range(len(site.access))]
    return FleetState(0.0, np.full(len(rates), 100.0), rates, reports)
