"""The `decay_model` node: simulates the areas, and serves queries and restoration."""

from typing import Any

from mr_star_ros.srv import GetAreas, ReportRestoration

from mr_star.analysis.messages.topics import seconds
from mr_star.errors import InputError
from mr_star.model.events import AreaLevels, Run
from mr_star.model.world import World
from mr_star.ros.nodes.base import FleetNode

_CLOCK_SKEW = 5.0
"""Seconds by which a robot's clock may run ahead before its stamps are ignored."""


class DecayModel(FleetNode):
    """The areas keep their starting levels until the first run starts, and decay from then on."""

    def __init__(self) -> None:
        super().__init__("decay_model")
        period = self.setting("publish_period", 5.0, "Most seconds between messages on areas", 0.01)
        self._world = World(self.scenario)
        self._start: float | None = None
        self.advertise(AreaLevels)
        self.listen(Run, self._on_run)
        self.create_service(GetAreas, "get_areas", self._get_areas)
        self.create_service(ReportRestoration, "report_restoration", self._restore)
        self.create_timer(period, lambda: self.emit(self._present(self.now())))
        self._surge_timer: Any = None
        self.emit(self._world.areas)

    def _on_run(self, run: Run) -> None:
        if self._start is None:
            self._start = run.start
            self._world = World(self.scenario, run.start)
            self.emit(self._world.areas)
            self._await_surge()
        else:
            self.emit(self._present(max(self.now(), run.start)))

    def _await_surge(self) -> None:
        """Publishes a change of rates when it happens, not at the next period."""
        if self._surge_timer is not None:
            self.destroy_timer(self._surge_timer)
        self._present(self.now())
        wait = min(self._world.next_change - self.now(), 3600.0)
        self._surge_timer = self.create_timer(max(wait, 0.01), self._await_surge)

    def _present(self, now: float) -> AreaLevels:
        if self._start is None:
            return self._world.areas
        for change in self._world.advance(now):
            self.emit(change)
        return self._world.sample(now)

    def _get_areas(self, request: Any, response: Any) -> Any:
        try:
            rows = [self.decoder.area(name) for name in request.names]
        except InputError as error:
            response.message = str(error)
            return response
        areas = self.encoder.encode(self._present(self.now()))
        for column in ("names", "levels", "rates", "thresholds") if rows else ():
            setattr(areas, column, [getattr(areas, column)[row] for row in rows])
        response.success, response.areas = True, areas
        return response

    def _restore(self, request: Any, response: Any) -> Any:
        try:
            area = self.decoder.area(request.area)
        except InputError as error:
            response.message = str(error)
            return response
        if self._start is None:
            response.message = "no run has started"
            return response
        now, done = self.now(), seconds(request.stamp)
        if not 0 < done <= now + _CLOCK_SKEW:
            done = now
        # The robot's own stamp keeps the levels exact, if nothing later has been published.
        self._present(done)
        self.emit(self._world.restore(area, done))
        response.success = True
        return response


NODE = DecayModel
