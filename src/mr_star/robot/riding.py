"""A ride in a lift: to its queue, to its door, and through the robot's `ChangeFloor` action."""

from collections.abc import Callable

from mr_star.maps.building import Ride
from mr_star.model.alarms import Alarm
from mr_star.model.types import Pose
from mr_star.robot.context import Context
from mr_star.robot.interface import Steps
from mr_star.robot.navigation import TripEnd

_AVOIDED = 600.0
"""After a failed ride, a robot takes another lift for these seconds if there is one."""


def take_lift(robot: Context, ride: Ride, stop: Callable[[], bool]) -> Steps[TripEnd]:
    """Takes the robot from where it is to the far door. Once it is riding, nothing stops it."""
    queues, name = robot.agent.queues, f"lift {robot.scenario.lifts[ride.lift].name}"

    def drive(goal: Pose, metres: float) -> Steps[TripEnd]:
        seconds = robot.agent.model.travel_time(metres)
        return robot.navigator.trip(
            name, goal.point, lambda: robot.interface.navigate(goal), seconds, stop
        )

    try:
        end = yield from drive(robot.beside_doors[ride.entry], ride.metres)
        if end.arrived:
            robot.stall.forget()
            has_turn = yield from _queue(robot, ride.lift, stop)
            end = (yield from drive(ride.entry.pose, 0.0)) if has_turn else TripEnd.CALLED_OFF
        if end.arrived:
            robot.stall.forget()
            end = yield from _ride(robot, ride)
        elif end == TripEnd.UNREACHABLE:
            robot.failed_lifts[ride.lift] = robot.sensors.now + _AVOIDED
    finally:
        queues.leave_lift()
    return end


def _queue(robot: Context, lift: int, stop: Callable[[], bool]) -> Steps[bool]:
    """Waits for the robot's turn, and returns whether it came."""
    queues, since, battery = robot.agent.queues, robot.sensors.now, robot.battery
    while not stop():
        if queues.take_lift(lift, robot.now) and (
            yield from robot.confirm_turn(lambda: queues.holds_lift)
        ):
            robot.agent.note_wait(robot.sensors.now - since, robot.battery - battery)
            return True
        yield
    return False


def _ride(robot: Context, ride: Ride) -> Steps[TripEnd]:
    lift, floors = robot.scenario.lifts[ride.lift], robot.scenario.floor_names
    start, goal = floors[ride.entry.floor], floors[ride.exit.floor]
    robot.is_riding = robot.sensors.is_carried = True
    try:
        yield  # so that the node saves this before the lift is called
        job = robot.interface.change_floor(lift.name, start, goal, ride.exit.pose, lift.time)
        problem = yield from robot.navigator.drive(job, lift.time, lambda: False)
    except GeneratorExit:
        robot.lose_floor("its ride was broken off")
        raise
    finally:
        robot.is_riding = robot.sensors.is_carried = False
    robot.navigator.refusal = ""  # which is about Nav2
    if not problem:
        robot.move_to_floor(ride.exit.floor, ride.exit.pose.point)
        robot.alarms.clear(Alarm.LIFT_FAILS)
    else:
        robot.failed_lifts[ride.lift] = robot.sensors.now + _AVOIDED
        robot.alarms.sound(Alarm.LIFT_FAILS, lasts=_AVOIDED, lift=lift.name, detail=problem)
        if job.floor in floors:
            door = lift.doors.get(job.floor, ride.entry.pose).point
            robot.move_to_floor(
                floors.index(job.floor), robot.position if job.floor == start else door
            )
        else:
            robot.lose_floor(f"its ride in lift {lift.name} {problem}")
    robot.peers.at_lift = ride.lift, robot.position, robot.sensors.now
    return TripEnd.UNREACHABLE if problem else TripEnd.ARRIVED
