"""Wraps a ROS action goal as a `Job`, without relying on any future to finish."""

import time
import uuid
from collections.abc import Callable
from typing import Any, NamedTuple

from action_msgs.msg import GoalStatus
from unique_identifier_msgs.msg import UUID

from mr_star.robot.interface import Outcome

_ANSWER_WAIT = 5.0
"""Wall seconds for a server to accept a goal, or to send the result of one that has ended."""
_FEEDBACK_WAIT, _FEEDBACK_WALL_WAIT = 15.0, 1.0
"""Seconds without feedback, on both clocks, after which its server must have been restarted."""

_ENDINGS = {
    GoalStatus.STATUS_SUCCEEDED: "succeeded",
    GoalStatus.STATUS_CANCELED: "was cancelled",
    GoalStatus.STATUS_ABORTED: "was aborted",
}


class _Instant(NamedTuple):
    """One moment, on the run's clock and on the wall clock."""

    run: float
    wall: float


class ActionJob:
    """Sends a goal at once, and calls `on_end` when its server ends it.

    `was_sent` is false if there was no server. With `expects_feedback`, a server that never
    gives any has lost the goal.
    """

    def __init__(
        self,
        client: Any,
        goal: Any,
        on_end: Callable[[], None],
        on_feedback: Callable[[Any], None] | None = None,
        clock: Callable[[], float] = time.monotonic,
        *,
        expects_feedback: bool = False,
    ) -> None:
        self._client = client
        self._on_end = on_end
        self._outcome = Outcome.PENDING
        self.detail, self.code, self.has_result = "", 0, False
        self.result: Any = None
        self.id = uuid.uuid4().bytes
        self._expects_feedback = expects_feedback
        self._handle: Any = None
        self._unwanted = self._was_rejected = False
        self._heard = time.monotonic()
        self._clock = clock
        self._last_feedback: _Instant | None = None

        def feedback(message: Any) -> None:
            if on_feedback:
                self._last_feedback = _Instant(clock(), time.monotonic())
                on_feedback(message)

        self.was_sent: bool = client.server_is_ready()
        if self.was_sent:
            sent = client.send_goal_async(goal, feedback, UUID(uuid=list(self.id)))
            sent.add_done_callback(self._answered)
        else:
            self._end(Outcome.REJECTED, "found no server")

    @property
    def outcome(self) -> Outcome:
        """The state of the goal. An answer that is overdue ends it."""
        if self._outcome != Outcome.PENDING:
            return self._outcome
        handle = self._handle
        if (
            self._last_feedback
            and handle is not None
            and handle.status not in _ENDINGS
            and self._clock() - self._last_feedback.run > _FEEDBACK_WAIT
            and time.monotonic() - self._last_feedback.wall > _FEEDBACK_WALL_WAIT
        ):
            self.cancel()
            self._end(Outcome.REJECTED, "was forgotten by its server")
        elif (
            handle is not None and handle.status not in _ENDINGS and self._client.server_is_ready()
        ):
            self._heard = time.monotonic()
        elif time.monotonic() - self._heard > _ANSWER_WAIT:
            if handle is None:
                self.cancel()
                self._end(Outcome.REJECTED, "got no answer")
            elif handle.status in _ENDINGS:
                self._end_with(handle.status, None)
            else:
                self._end(Outcome.FAILED, "lost its server")
        return self._outcome

    @property
    def was_refused(self) -> bool:
        """Whether it is certain that no server began on the goal."""
        return not self.was_sent or self._was_rejected

    def cancel(self) -> None:
        """Cancels the goal now, or as soon as it is accepted."""
        self._unwanted = True
        if self._handle is not None:
            self._handle.cancel_goal_async()

    def _answered(self, future: Any) -> None:
        handle = future.result()
        if not handle.accepted:
            self._was_rejected = True
            self._end(Outcome.REJECTED, "was rejected")
            self._on_end()
            return
        self._handle = handle
        if self._expects_feedback:
            self._last_feedback = _Instant(self._clock(), time.monotonic())
        handle.get_result_async().add_done_callback(self._finished)
        if self._unwanted:
            self.cancel()

    def _finished(self, future: Any) -> None:
        answer = future.result()
        self._end_with(answer.status, answer.result)
        self._on_end()

    def _end_with(self, status: int, result: Any) -> None:
        # Results differ between actions and between ROS releases, so each field is optional.
        self.has_result, self.result = status in _ENDINGS, result
        self.code = getattr(result, "error_code", 0)
        succeeded = status == GoalStatus.STATUS_SUCCEEDED
        if succeeded and getattr(result, "success", True):
            self._end(Outcome.SUCCEEDED, "")
            return
        detail = "failed" if succeeded else _ENDINGS.get(status, "is unknown to its server")
        if self.code:
            detail += f" with code {self.code}"
        if text := getattr(result, "error_msg", "") or getattr(result, "message", ""):
            detail += f" ({text})"
        self._end(Outcome.FAILED, detail)

    def _end(self, outcome: Outcome, detail: str) -> None:
        if self._outcome == Outcome.PENDING:
            self._outcome, self.detail = outcome, detail
