"""Tells the decay model of each restoration, again and again until it has taken it."""

import time
from collections import deque
from typing import Any

from mr_star_ros.srv import ReportRestoration

from mr_star.analysis.messages.topics import stamp
from mr_star.ros.nodes.base import WARN_EVERY, FleetNode, make_message

_RETRY = 2.0


class RestorationReports:
    """A queue of reports, sent in order. The service ignores a repeat, so retrying is safe."""

    def __init__(self, node: FleetNode) -> None:
        self._node = node
        self._client = node.create_client(ReportRestoration, f"{node.fleet}report_restoration")
        self._queue: deque[Any] = deque()
        self._call: Any = None
        self._sent = -_RETRY

    def add(self, area: str, done: float) -> None:
        """Queues a report. Only an area's latest restoration bears on its level."""
        self._queue = deque(request for request in self._queue if request.area != area)
        self._queue.append(ReportRestoration.Request(area=area, stamp=stamp(make_message, done)))
        self.send()

    def send(self) -> None:
        """Sends the oldest report, unless an answer may still come. Call it often."""
        if not self._queue or time.monotonic() - self._sent < _RETRY:
            return
        if self._call is not None:
            self._client.remove_pending_request(self._call)
        request, self._sent = self._queue[0], time.monotonic()
        self._call = self._client.call_async(request)
        self._call.add_done_callback(lambda call: self._answered(request, call.result()))

    def _answered(self, request: Any, response: Any) -> None:
        self._call = None
        if not response.success:
            self._node.get_logger().warning(
                f"decay_model refused the restoration of {request.area}: {response.message}",
                throttle_duration_sec=WARN_EVERY,
            )
            return
        if request in self._queue:
            self._queue.remove(request)
        self._sent = -_RETRY
        self.send()
