"""A small building, and an hour in it whose every event is written out by hand."""

from dataclasses import replace

import numpy as np
from support import TWO_ROOMS, make_site, report, write_map

from mr_star.model.events import Activity, AreaLevels, Assignment, Assignments, Run, Visit
from mr_star.model.types import Point
from mr_star.report.run_recorder import RunRecorder

UPSTAIRS = "1st <b>floor/ü"
LIFT = "$lift$ <i>"
HALL, THEATRE, WARD, BAY, SPARE = range(5)
ADA, BOB, CY = range(3)
DOORS = Point(5, 3.5), Point(105, 53.5)


def building(folder, **keys):
    """Two floors whose frames are far apart. The mask bars x from 16 to 18 and y from 1 to 3."""
    files = {}
    for name, picture, origin in (
        ("ground", TWO_ROOMS, (0, 0)),
        ("mask", "##\n##", (16, 1)),
        ("upstairs", TWO_ROOMS, (100, 50)),
    ):
        (folder / name).mkdir()
        files[name] = str(write_map(folder / name, picture, origin=origin))
    floors = {
        "0 ground": {"map": files["ground"], "keepout": files["mask"]},
        UPSTAIRS: {"map": files["upstairs"]},
    }
    doors = {floor: door._asdict() for floor, door in zip(floors, DOORS, strict=True)}
    points = [
        (17, 4.5, {"name": "hall"}),
        (117, 54.5, {"name": "theatre", "floor": UPSTAIRS, "hours": ["03:00-04:00"]}),
        (102, 52, {"name": "ward", "floor": UPSTAIRS}),
    ]
    usual = {
        "floors": floors,
        "lifts": [{"name": LIFT, "time": 60, "doors": doors}],
        "chargers": [{"name": "bay", "x": 2, "y": 2}, {"name": "spare", "x": 2, "y": 5}],
        "robots": [{"type": "uv", "names": ["ada", "bob"]}, {"type": "mop", "names": ["cy"]}],
        "start": "2026-03-29 01:30",  # half an hour before the clocks go forward
        "timezone": "Europe/Berlin",
        "duration": 3600,
    }
    return make_site(points, 1e-4, **(usual | keys))


def status(time, robot, place, activity=Activity.WAITING, at=(2, 2), **fields):
    at_charger = place >= BAY
    return report(
        robot, place, activity, at_charger=at_charger, time=time, position=Point(*at), **fields
    )


def events_of(site):
    """Ada charges and then parks on the bay, for which Bob and Cy queue. Cy goes upstairs.

    Bob has the hall, which is critical from 1000 s. Cy has the theatre, which always is.
    """
    drives, charges = Activity.TRAVELLING, Activity.CHARGING
    run = Run(0, 0, 3600, 0, site.scenario)
    rates = np.array([np.log(2) / 1000, 1e-6, 1e-6])
    homes = [(), (HALL,), (THEATRE, WARD)]
    return [
        run,
        AreaLevels(0, np.array([100.0, 40, 100]), rates),
        Assignments(0, 1, tuple(Assignment(home, home) for home in homes)),
        status(0, ADA, BAY, charges, bay=BAY, holds_bay=True),
        status(0, BOB, BAY),
        status(0, CY, BAY),
        status(100, BOB, BAY, bay=BAY),
        status(300, CY, BAY, bay=BAY),
        status(500, CY, WARD, drives, failed_chargers=(SPARE,)),
        status(510, CY, WARD, drives, DOORS[0], lift=0),
        status(540, CY, WARD, drives, DOORS[0], lift=0, holds_lift=True),
        status(600, CY, WARD, drives, DOORS[1], floor=1),
        status(610, CY, WARD, at=(102, 52), floor=1),
        Visit(900, ADA, BAY, 0, 0, 100),
        status(900, ADA, BAY, bay=BAY, holds_bay=True),
        status(1080, ADA, BAY),
        status(1080, BOB, BAY, charges, bay=BAY, holds_bay=True),
        Visit(1980, BOB, BAY, 100, 1080, 100),
        status(1980, BOB, BAY),
        AreaLevels(2000, np.array([100.0, 40, 100]), np.full(3, 1e-6)),
        AreaLevels(3600, np.array([100.0, 40, 100]), np.full(3, 1e-6)),
        replace(run, time=3600, ended=True),
    ]


def record(site, folder, events):
    folder.mkdir(exist_ok=True)
    recorder = RunRecorder(folder, events[0], site.grids)
    for event in events:
        recorder.add(event)
    recorder.close()
    return folder
