"""A gauge is not taken at its word, but a true fall is never missed."""

import math
import random

import pytest
from lossy_rig import LossyRig
from support import make_site

from mr_star.model.events import Activity
from mr_star.robot.battery import BatteryGauge, Supply

HOURS = {"drain": 0.01, "charge_rate": 0.02}


def site(points=((40, 0), (0, 40)), *, whole_charges=True):
    planner = {"as_printed": whole_charges}
    return make_site(points, 1e-3, {"count": 1, "battery": HOURS}, planner=planner)


class Gauge:
    """Reads once a second, on a robot that is at work unless it is `docked`."""

    def __init__(self, first, *, docked=False, scale=1.0):
        self.model, self.now, self.docked = site().typical_model, 1000.0, docked
        self.gauge = BatteryGauge(self.model, scale, 30.0)
        self.read(*[first] * 30)

    def read(self, *readings, supply=Supply.UNKNOWN):
        for reading in readings:
            self.now += 1
            self.gauge.advance(self.now, self.model, working=not self.docked, docked=self.docked)
            if reading is not None:
                self.gauge.see(reading / 100, supply)
        return self.gauge.percent


@pytest.mark.parametrize("stray", [0, 5, 100, 250, -1, math.nan, math.inf])
def test_a_stray_sample_changes_nothing(stray):
    gauge = Gauge(60)
    assert [gauge.read(value) for value in (stray, 60, 60)] == pytest.approx([60] * 3)


def test_a_true_fall_is_believed_within_four_seconds():
    gauge = Gauge(60)
    assert gauge.read(15, 15, 15) == pytest.approx(60)
    assert gauge.read(15) == pytest.approx(15)


def test_a_battery_that_collapses_is_followed_down():
    assert Gauge(60).read(*range(55, 5, -5)) <= 25


def test_on_the_dock_it_rises_no_faster_than_the_charger_works():
    assert Gauge(30, docked=True).read(*[100] * 100) == pytest.approx(32, abs=0.2)


def test_off_the_dock_a_rise_must_last_a_minute():
    gauge = Gauge(30)
    assert gauge.read(*[80] * 59) == pytest.approx(30)
    assert gauge.read(80, 80, 80) == pytest.approx(80)


@pytest.mark.parametrize(("reading", "percent"), [(11700, 100), (10000, 100), (5000, 50)])
def test_a_turtlebot3_that_reads_over_100_is_full(reading, percent):
    assert Gauge(reading, scale=100).read(reading) == pytest.approx(percent)


def test_a_gauge_on_the_wrong_scale_is_refused_with_the_remedy():
    gauge = Gauge(8500).gauge
    assert not gauge.is_fresh
    assert "is 85, outside 0 to 1, so set battery_scale" in gauge.refusal


def test_a_silent_gauge_falls_by_the_model():
    gauge = Gauge(60)
    assert gauge.read(*[None] * 970) == pytest.approx(50, abs=0.1)
    assert not gauge.gauge.is_fresh


def test_a_frozen_gauge_falls_by_the_model_and_is_noticed():
    gauge = Gauge(90)
    assert not gauge.gauge.is_frozen
    assert gauge.read(*[90] * 3470) == pytest.approx(60, abs=0.1)
    assert gauge.gauge.is_frozen


@pytest.mark.parametrize("seconds", [1, 20, 200])
def test_a_spike_on_the_dock_does_not_end_the_charge(seconds):
    rig = LossyRig(site(), 0)
    body = rig.bodies[0]
    body.charge = 21
    rig.go(400, until=lambda: rig.activities[0] == Activity.CHARGING)
    honest, body.reading = body.reading, lambda _: 1.0
    rig.go(seconds)
    body.reading = honest
    rig.go(5000, until=lambda: rig.activities[0] != Activity.CHARGING)
    assert body.charge > 94


def test_a_gauge_that_sags_under_load_teaches_no_drain_and_starves_no_area():
    rig = LossyRig(site([(10, 0), (200, 0)]), 0)
    body = rig.bodies[0]
    body.reading = lambda charge: (charge - 20 * (not body.is_home)) / 100
    assert rig.go(1800).restored().count(1) >= 2
    assert rig.planner.liveness.reports[0].drain == pytest.approx(0.01, rel=0.2)


@pytest.mark.parametrize(("whole_charges", "visits"), [(True, 20), (False, 3)])
def test_a_noisy_gauge_with_stray_samples_neither_strands_nor_stops_the_robot(
    whole_charges, visits
):
    rig, chance = LossyRig(site(whole_charges=whole_charges), 0), random.Random(0)
    rig.bodies[0].charge = 40

    def noisy(charge):
        stray = chance.random() < 0.02
        return chance.choice((0.0, 1.0)) if stray else (charge + chance.gauss(0, 1)) / 100

    rig.go(2).bodies[0].reading = noisy
    assert len(rig.go(1500).done) > visits
    assert rig.go(5500).restored(since=6500)
    assert rig.lowest > 10
    assert not rig.warnings


def test_a_driver_that_says_full_ends_the_charge_short_of_battery_full():
    rig = LossyRig(site(), 0)
    body = rig.bodies[0]
    body.charge, body.reading = 19, lambda charge: min(charge, 88) / 100
    rig.go(5000, until=lambda: body.charge >= 88)
    body.supply = Supply.FULL
    assert rig.go(100).restored()
    assert not rig.warnings


@pytest.mark.parametrize("idle_drain", [0, 0.02])
def test_noise_does_not_hide_a_dead_charger(idle_drain):
    rig, chance = LossyRig(site(), 0), random.Random(0)
    body = rig.bodies[0]
    body.charge, body.charger_works, body.idle_drain = 15, False, idle_drain
    body.reading = lambda charge: (charge + chance.gauss(0, 1)) / 100
    assert "does not rise on the dock" in rig.go(300, until=rig.problems).problems()


def test_a_charge_that_levels_off_short_of_battery_full_ends_with_a_warning():
    rig = LossyRig(site(), 0)
    body = rig.bodies[0]
    body.charge, body.reading = 19, lambda charge: min(charge, 88) / 100
    rig.go(5000, until=lambda: body.charge >= 88)
    assert not rig.go(290).restored()
    assert rig.go(120).restored()
    assert rig.problems() == "charging stops at 88%; lower battery_full"
