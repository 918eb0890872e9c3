"""The `decay_model` node: keeps the areas' levels, and serves queries, restoration and readings."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from mr_star_ros.msg import Reading
from mr_star_ros.srv import GetAreas, ReportReading, ReportRestoration, SetRate
from rclpy.qos import QoSProfile, ReliabilityPolicy

from mr_star.analysis.messages.topics import seconds
from mr_star.errors import InputError
from mr_star.fleet.clock import RunClock
from mr_star.model.events import AreaLevels, Estimates, Run, Visit
from mr_star.model.faults import LINK_LOST
from mr_star.model.types import STATION
from mr_star.ros.nodes.base import FleetNode, service_answer
from mr_star.ros.nodes.diagnostics import OK, WARN, Health, publish_health
from mr_star.sim.areas import Areas

_CLOCK_SKEW = 5.0
"""Seconds by which a robot's clock may run ahead before its stamps are ignored."""
_CLOCK_LAG = 300.0
"""The same on simulated time. All share one clock then, so it is this node that is late."""
_WATCH = 0.5
_RATES = (1e-12, 1e3)


class DecayModel(FleetNode):
    """The areas keep their starting levels until the first run starts, and decay from then on."""

    def __init__(self) -> None:
        super().__init__("decay_model")
        self._period = self.setting(
            "publish_period", 5.0, "Most seconds between messages on areas", 0.01
        )
        self._skew = _CLOCK_LAG if self.get_parameter("use_sim_time").value else _CLOCK_SKEW
        resumed = self.state.load(self._resume)
        self._started = resumed is not None
        self._areas = resumed or Areas(self.scenario, 0.0, 0, simulated=self.simulated)
        self._published = 0.0
        self._readings, self._unpublished = 0, False
        self.advertise(AreaLevels, *([Estimates] if self.scenario.sensing else []))
        self.listen(Run, self._on_run)
        if self.simulated and (self.scenario.faults or self.scenario.sensing):
            self.listen(Visit, self._on_visit)
        for kind, name, serve in (
            (GetAreas, "get_areas", self._get_areas),
            (ReportRestoration, "report_restoration", self._restore),
            (ReportReading, "report_reading", self._report_reading),
            (SetRate, "set_rate", self._set_rate),
        ):
            self.create_service(kind, name, service_answer(serve))
        any_sensor = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.create_subscription(Reading, "readings", self._on_reading, any_sensor)
        publish_health(self, self._health)
        self.every(min(_WATCH, self._period), self._watch)
        if not self._started:
            self._publish(0.0)

    def _resume(self, saved: Mapping[str, Any]) -> Areas:
        areas = Areas.resumed(self.scenario, saved, simulated=self.simulated)
        self.clock = RunClock(float(saved["offset"]), areas.world.areas.time)
        return areas

    def _save(self) -> None:
        self.state.save({**self._areas.saved(), "offset": self.clock.offset})

    def _on_run(self, run: Run) -> None:
        if not self._started:
            self._started = True
            self._areas = Areas(self.scenario, run.start, run.seed, simulated=self.simulated)
            self._save()
            self._publish(run.start)
        else:
            self._publish(max(self.now(), run.start))

    def _watch(self) -> None:
        now = self.now()
        if not (now and self._started):
            return
        self._emit(self._areas.advance(now))
        if self._unpublished or now >= self._published + self._period - 1e-6:
            self._publish(now)
            self._save()

    def _publish(self, now: float) -> None:
        self._emit([*self._areas.advance(now), *self._areas.present(now)])
        self._published, self._unpublished = now, False

    def _emit(self, events: Iterable[AreaLevels | Estimates]) -> None:
        for event in events:
            self.emit(event)

    def _require_run(self) -> float:
        if not (self._started and self.now()):
            raise InputError("no run has started")
        return self.now()

    def _get_areas(self, request: Any, response: Any) -> str:
        rows = [self.decoder.area(name) for name in request.names]
        now = self.now() if self._started else 0.0
        self._emit(self._areas.advance(now))
        response.areas = areas = self.encoder.encode(self._areas.present(now)[-1])
        for column in ("names", "levels", "rates", "thresholds") if rows else ():
            setattr(areas, column, [getattr(areas, column)[row] for row in rows])
        return ""

    def _restore(self, request: Any, _: Any) -> str:
        area, now = self.decoder.area(request.area), self._require_run()
        done = seconds(request.stamp)
        if not 0 < done <= now + self._skew:
            done = now
        # The robot's own stamp keeps the levels exact, if nothing later has been published.
        self._emit(self._areas.advance(done))
        self._areas.report(area, done)
        self._save()
        self._publish(done)
        return ""

    def _on_visit(self, visit: Visit) -> None:
        """In a simulation an area is restored whether or not its robot can say so."""
        if self._started and visit.target != STATION:
            heard = self.faults.end_of(LINK_LOST, visit.time, visit.robot)
            self._emit(self._areas.advance(visit.time))
            self._areas.happen(visit.target, visit.time, visit.arrive, heard)
            self._publish(visit.time)

    def _take(self, message: Any) -> None:
        now = self._require_run()
        if self.scenario.sensing is None:
            raise InputError(f"{self.scenario.source} has no 'sensing', so readings are not used")
        reading = self.decoder.reading(message, now)
        if reading.time > now + self._skew:
            raise InputError(f"it is stamped {reading.time - now:.0f} s ahead of this node's clock")
        self._areas.read(reading)
        self._readings, self._unpublished = self._readings + 1, True

    def _on_reading(self, message: Any) -> None:
        try:
            self._take(message)
        except InputError as error:
            self.drop("readings", error)

    def _report_reading(self, request: Any, _: Any) -> str:
        self._take(request.reading)
        self._save()
        return ""

    def _set_rate(self, request: Any, _: Any) -> str:
        area, now = self.decoder.area(request.area), self._require_run()
        if not _RATES[0] <= request.rate <= _RATES[1]:
            raise InputError(
                f"a rate must be from {_RATES[0]:g} to {_RATES[1]:g} a second, not {request.rate:g}"
            )
        self._emit(self._areas.advance(now))
        self._areas.set_rate(area, request.rate, now)
        self._save()
        self._publish(now)
        return f"{request.area} decays at {request.rate:g} a second"

    def _health(self) -> Iterator[Health]:
        if not self._started:
            yield Health("decay_model", WARN, "waiting for a run")
        elif self.scenario.sensing:
            yield Health("decay_model", OK, "measured", {"readings received": self._readings})
        else:
            yield Health("decay_model", OK, "modelled")


NODE = DecayModel
