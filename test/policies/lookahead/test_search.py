"""The compiled search against plain arithmetic."""

import math
import random
from itertools import count, pairwise

import numpy as np
import pytest
from support import docked, fleet_state, make_site, random_site, report, station

from mr_star.model.events import Activity
from mr_star.policies.charge_schedule import charge_deadlines
from mr_star.policies.lookahead.search import RouteSearch
from mr_star.policies.lookahead.state import NONE


def searching(site, seed=0, robots=None, levels=None):
    scenario = site.scenario
    drain = scenario.robots.battery.drain
    robots = robots or [docked(site, i, drain=drain) for i in range(len(scenario.robots.names))]
    state = fleet_state(site, levels or [area.level for area in scenario.areas], robots)
    search = RouteSearch(site, seed)
    search.observe(state)
    return search, state


def timed(search, robot):
    return search.rows[robot, : search.arrays.robots["timed"][robot]]


def cost_from_scratch(search):
    settings, rows = search.arrays.settings[0], [timed(search, r) for r in range(len(search.rows))]
    horizon, total = (
        settings["horizon"],
        sum(row[-1]["worked"] for row in rows) * settings["work_price"],
    )
    stops = sorted((s["done"], s["depart"], s["place"]) for row in rows for s in row[1:])
    for index, area in enumerate(search.arrays.areas[:-1]):
        times = [area["last"]]
        for done, depart, place in stops:
            if place == index and done < horizon and depart >= times[-1]:
                times.append(done)
        for start, end in pairwise([*times, max(horizon, times[-1])]):
            x, critical = area["rate"] * (end - start), max(end - start - area["life"], 0)
            weight = (
                1
                - settings["fading"] * (end - critical / 2)
                + area["spell_price"] ** 2 * critical**4
            )
            total += area["loss_price"] * x**3 / (3 + 2 * x + x * x)
            total += area["critical_price"] * critical * weight
    return total


@pytest.mark.parametrize("seed", range(25))
def test_the_summed_changes_equal_scoring_from_scratch(seed):
    search, state = searching(random_site(seed), seed)
    for robot in [*range(len(state.robots))] * 2:
        before = cost_from_scratch(search)
        change = search.improve(robot, 5000, lambda: 0)
        assert change <= 0
        assert cost_from_scratch(search) == pytest.approx(before + change, abs=1e-9 * before)
    after = cost_from_scratch(search)
    search.observe(state)
    assert cost_from_scratch(search) == pytest.approx(after)


def test_a_route_is_timed_as_the_robot_would_drive_it():
    site = make_site([(300, 0), (-300, 0)], robots={"count": 1, "service_time": 10})
    search, state = searching(site, levels=[80, 100])
    search.set_route(0, [station(site), 0, 1])
    search.observe(state)
    _, first, second = timed(search, 0)  # it is charged, so the station is dropped
    done = 310 + (100 - 80 * math.exp(-0.6)) / 25
    assert (first["place"], first["charger"], second["charger"]) == (0, NONE, station(site))
    assert first["done"] == pytest.approx(done, abs=0.2)
    assert second["depart"] == pytest.approx(done + 300 + 0.1 * (done + 300) / 25, abs=0.2)


def test_no_route_has_an_area_set_aside_or_sets_off_for_one_being_served():
    site = make_site([(10, 0), (20, 0), (0, 30), (0, -30)], robots=2)
    robots = [docked(site, 0, set_aside=(1,)), report(1, 0, Activity.TRAVELLING, eta=40)]
    search, _ = searching(site, robots=robots, levels=[10, 10, 90, 90])
    search.improve(0, 50_000, lambda: 0)
    assert search.route(0)[0] in (2, 3)
    assert 1 not in timed(search, 0)["place"][1:]
    assert search.route(1)[0] == 1


def test_it_stops_when_its_time_is_used_and_still_has_a_route():
    chance = random.Random(0)
    search, _ = searching(make_site([(chance.uniform(-99, 99), y) for y in range(20)]))
    looks = count(1)
    assert search.improve(0, 10**9, lambda: next(looks) / 3) < 0
    assert next(looks) == 4
    assert len(search.route(0)) > 5


def test_the_charge_schedule_spaces_the_returns_evenly():
    # 800 s of work and 800 s of charging: four robots come back 0.9 x 400 s apart.
    full, quick = np.full(4, 100.0), make_site().typical_model
    deadlines = charge_deadlines(
        np.zeros(4), full, np.full(4, 0.1), quick._replace(charge_rate=0.1)
    )
    assert deadlines == pytest.approx([260, 440, 620, math.inf])
    assert np.isinf(charge_deadlines(np.zeros(4), full, np.full(4, 0.1), quick)).all()
