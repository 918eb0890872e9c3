"""Searches every schedule of a tiny site in whole ticks, for one that keeps it safe for ever."""

import math
import random
from itertools import product
from typing import NamedTuple

import yaml
from support import ROOT

from mr_star.maps.site import measure_site
from mr_star.scenario.reader import parse_scenario

TICKS_A_DAY = 6
TICK = 86_400 / TICKS_A_DAY
_SPOTS = [(x, 0) for x in range(-2, 4)] + [(0, 1), (0, 2)]


class Room(NamedTuple):
    spot: tuple
    life: int
    work: int
    opens_for: int = TICKS_A_DAY
    only: int | None = None


class Tiny(NamedTuple):
    """Robots drive a metre a tick. A battery lasts `battery` ticks, and a tick gives `gain` back.

    There are two types if any room is for `only` one. The one charger is at (0, 0).
    """

    rooms: tuple
    battery: int = 0
    gain: int = 1
    has_bay: bool = False

    @property
    def types(self):
        return 1 + any(room.only is not None for room in self.rooms)

    def site(self):
        battery = {"drain": 0}
        if self.battery:
            runtime = self.battery * TICK
            battery = {"runtime": runtime, "charge_time": runtime / self.gain}
        robot = {"count": 1, "speed": 1 / TICK, "restore_rate": 1e9, "battery": battery}
        areas = [
            {"name": f"a{i}", "x": x, "y": y, "every": life * TICK + 1, "service_time": work * TICK}
            | ({"hours": [f"00:00-{4 * opens_for:02}:00"]} if opens_for < TICKS_A_DAY else {})
            | ({} if only is None else {"types": [f"t{only}"]})
            for i, ((x, y), life, work, opens_for, only) in enumerate(self.rooms)
        ]
        robots = [robot | {"type": f"t{kind}"} for kind in range(self.types)]
        keys = {"station": {"x": 0, "y": 0}, "robots": robots, "areas": areas}
        return measure_site(parse_scenario(yaml.safe_dump(keys), "tiny.yaml", ROOT))


def random_tiny(seed):
    """A site of one of four kinds in turn: plain, with batteries, with hours, or with types."""
    chance, kind = random.Random(seed), seed % 4
    rooms = []
    for _ in range(chance.randint(2, 4 if kind == 0 else 3)):
        room = Room(chance.choice(_SPOTS), chance.randint(2, 6), chance.choice((0, 1, 1, 2)))
        if kind == 1:
            room = room._replace(spot=chance.choice(_SPOTS[1:4]), life=room.life + 1)
        if kind == 2 and chance.random() < 0.8:
            room = room._replace(life=chance.randint(6, 8), work=chance.randint(1, 2), opens_for=2)
        rooms.append(room._replace(only=chance.choice((None, 0, 1))) if kind == 3 else room)
    if kind == 1:
        return Tiny(tuple(rooms), chance.randint(4, 5), chance.randint(1, 2), seed % 8 == 1)
    return Tiny(tuple(rooms))


def can_keep_safe(tiny, kinds):
    """Returns whether robots of these types can reach a cycle of states with no room overdue.

    A state is the tick of the day, the rooms' ages, and each robot's type, place, ticks until it
    is free, whether it restores, and battery. Robots start anywhere, full, with time in hand.
    """
    rooms = tiny.rooms
    spots = [*(room.spot for room in rooms), (0, 0)]
    day = TICKS_A_DAY if any(room.opens_for < TICKS_A_DAY for room in rooms) else 1

    def following(state):
        tick, ages, robots = state
        if any(age >= room.life for age, room in zip(ages, rooms, strict=True)):
            return
        for step in product(*(list(_moves(tiny, spots, robot, tick)) for robot in robots)):
            after, done, charged = zip(*step, strict=True)
            if not (tiny.has_bay and sum(charged) > 1):
                standing = [(kind, spots[place]) for kind, place, left, *_ in after if not left]
                done += tuple(
                    i
                    for i, room in enumerate(rooms)
                    if not room.work
                    and any(
                        at == room.spot and _may_work(rooms, kind, i, 0) for kind, at in standing
                    )
                )
                older = tuple(0 if i in done else age + 1 for i, age in enumerate(ages))
                yield (tick + 1) % day, older, tuple(sorted(after))

    fresh = tuple(-room.work for room in rooms)
    fleets = product(
        *([(k, at, 0, False, tiny.battery) for at in range(len(spots))] for k in kinds)
    )
    return _has_cycle([(0, fresh, tuple(sorted(fleet))) for fleet in fleets], following)


def _may_work(rooms, kind, place, tick):
    if place == len(rooms) or rooms[place].only not in (None, kind):
        return False
    room = rooms[place]
    return room.opens_for == TICKS_A_DAY or tick + room.work <= room.opens_for


def _moves(tiny, spots, robot, tick):
    """Yields the robot a tick later, the room that it has restored, and whether it charged."""
    kind, place, left, works, charge = robot
    rooms, cost = tiny.rooms, bool(tiny.battery)
    jobs = [(place, left, works)]
    if not left:
        jobs = [(to, math.ceil(math.dist(spots[place], at)), False) for to, at in enumerate(spots)]
        jobs = [job for job in jobs if job[1]]
        for here in (to for to, at in enumerate(spots) if at == spots[place]):
            if _may_work(rooms, kind, here, tick) and rooms[here].work:
                jobs.append((here, rooms[here].work, True))
            if here == len(rooms) and charge < tiny.battery:
                yield (kind, here, 0, False, min(charge + tiny.gain, tiny.battery)), None, True
        yield robot, None, False
    for to, ticks, restores in jobs:
        if charge >= cost * ticks:
            after = kind, to, ticks - 1, restores and ticks > 1, charge - cost
            yield after, to if restores and ticks == 1 else None, False


def _has_cycle(starts, following):
    dead, path = set(), {None: iter(starts)}
    while path:
        state = next(next(reversed(path.values())), None)
        if state is None:
            dead.add(path.popitem()[0])
        elif state in path:
            return True
        elif state not in dead:
            path[state] = following(state)
    return False
