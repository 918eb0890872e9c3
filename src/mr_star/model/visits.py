"""What a visit costs in time and charge, and whether a robot can afford it.

Robots, policies, the simulators and the checks of a scenario all use this one model. `lookahead`
compiles the same functions with numba, so they hold only arithmetic on the model's fields.
"""

from typing import Any, NamedTuple

from mr_star.model.events import Activity, RobotStatus
from mr_star.model.robots import RobotType
from mr_star.model.types import FULL, Number

VISIT_SPACING = 1.0
"""The least seconds between departures. Areas on one spot would otherwise be visited endlessly."""


def travel_time(model: "VisitModel", metres: Number) -> Number:
    """Returns the seconds it takes to drive a path. No other code turns metres into time."""
    return metres / model.speed


def work_time(model: "VisitModel", shortfall: Number) -> Number:
    """Returns the seconds it takes to restore an area that is `shortfall` levels below full."""
    return model.service_time + shortfall / model.restore_rate


def charge_needed(model: "VisitModel", driving: Number, restoring: Number) -> Number:
    """Returns the percent to set aside for some seconds of driving and restoring, and queues."""
    return model.drain * (driving * (1 + model.margin) + restoring) + model.queue_charge


def is_feasible(model: "VisitModel", battery: Any, driving: Any, restoring: Any) -> Any:
    """Applies the battery rule, to numbers or to arrays.

    A visit may start if the battery is at least the reserve, and covers `restoring` and `driving`.
    The latter is the seconds to the area and from there to a charger.
    """
    return (charge_needed(model, driving, restoring) < battery) & (battery >= model.reserve)


def charge_time(model: "VisitModel", battery: Any, driving: Any) -> Any:
    """Returns the seconds on the charger for a robot that has `driving` seconds to go to it."""
    return (FULL - battery + model.drain * driving) / model.charge_rate


class VisitModel(NamedTuple):
    """The figures of a robot type that decide a visit. A robot learns its `speed` and `drain`.

    `standby` is the percent a second of waiting off a charger. `queue_charge` is the percent that
    the robot keeps for its longest wait at bays and lifts.
    """

    speed: float
    drain: float
    charge_rate: float
    reserve: float
    margin: float
    restore_rate: float
    service_time: float
    standby: float = 0.0
    queue_charge: float = 0.0

    @classmethod
    def of(cls, robot: RobotType) -> "VisitModel":
        """Returns the model at the scenario's own figures."""
        battery = robot.battery
        return cls(
            speed=robot.speed,
            drain=battery.drain,
            charge_rate=battery.charge_rate,
            reserve=battery.reserve,
            margin=battery.margin,
            restore_rate=robot.restore_rate,
            service_time=robot.service_time,
            standby=FULL / battery.standby if battery.standby else 0.0,
        )

    def learnt(self, speed: float, drain: float) -> "VisitModel":
        """Returns the model at a robot's own estimates."""
        if speed == self.speed and drain == self.drain:
            return self
        return self._replace(speed=speed, drain=drain)

    def travel_time(self, metres: Number) -> Number:
        """Returns the seconds it takes to drive a path."""
        return travel_time(self, metres)

    def restore_time(self, level_on_arrival: Number) -> Number:
        """Returns the seconds it takes to restore an area."""
        return work_time(self, FULL - level_on_arrival)

    def round_trip_charge(self, metres: float) -> float:
        """Returns the percent needed for an area at level 0 that is `metres` from a charger."""
        return charge_needed(self, self.travel_time(2 * metres), self.restore_time(0.0))

    def battery_at(self, report: RobotStatus, time: float) -> float:
        """Returns the charge of a robot that has kept on with the activity that it reported."""
        if report.activity == Activity.CHARGING:
            return self.battery_after(report.battery, report.activity, max(time - report.time, 0.0))
        return report.battery_at(time)

    def battery_after(self, battery: float, activity: Activity, seconds: float) -> float:
        """Returns the charge after some seconds of an activity."""
        if activity == Activity.CHARGING:
            return min(battery + self.charge_rate * seconds, FULL)
        return max(battery - self.drain * seconds, 0.0) if activity.drains else battery
