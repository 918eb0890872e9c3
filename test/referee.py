"""Replays `visits.csv` against the rules of a site. It imports nothing of `mr_star`.

It reads the scenario as plain YAML values. It takes every way to be a straight line, which no real
path is shorter than, and knows nothing of what a robot did between two rows.
"""

import csv
import heapq
import math
from collections import defaultdict
from datetime import datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def seconds(value):
    number, _, unit = str(value).partition(" ")
    return float(number) * {"": 1, "s": 1, "min": 60, "h": 3600, "d": 86400}[unit]


def read_visits(path):
    with path.open(newline="") as file:
        return [
            {key: cell if key in ("robot", "target") else float(cell) for key, cell in row.items()}
            for row in csv.DictReader(file)
        ]


def windows_at(text, wall):
    """The dates on which those windows of an entry of `hours` opened that hold a wall time."""
    days, _, times = text.rpartition(" ") if ":" in text else (text, "", "00:00-24:00")
    first, _, last = (days or "Mon-Sun").partition("-")
    week = (DAYS * 2)[DAYS.index(first) :]
    opening_days = week[: week.index(last or first) + 1]
    opens, closes = (timedelta(hours=int(t[:2]), minutes=int(t[3:])) for t in times.split("-"))
    closes += timedelta(days=closes <= opens)
    midnight = wall.replace(hour=0, minute=0, second=0, microsecond=0, tzinfo=None)
    return {
        day
        for day in (midnight, midnight - timedelta(days=1))
        if DAYS[day.weekday()] in opening_days
        and day + opens <= wall.replace(tzinfo=None) <= day + closes
    }


class Referee:
    """`slack` is the seconds and `leeway` the metres and percent that real robots are allowed."""

    def __init__(self, site, slack=1e-3, leeway=0.0):
        self.site, self.slack, self.leeway = site, slack, leeway
        self.first_floor = next(iter(site.get("floors", {"": 0})))
        self.areas = {area["name"]: area for area in site["areas"]}
        self.chargers = {charger["name"]: charger for charger in site.get("chargers", ())}
        if "station" in site:
            self.chargers["station"] = site["station"]
        groups = site["robots"] if isinstance(site["robots"], list) else [site["robots"]]
        self.robots = {
            name: group
            for group in groups
            for name in group.get("names")
            or [f"{group.get('type', 'robot')}_{n + 1}" for n in range(group["count"])]
        }
        self.zone = ZoneInfo(site.get("timezone", "UTC"))
        start = datetime.fromisoformat(str(site.get("start", "2024-01-01 00:00")))
        self.start = start.replace(tzinfo=self.zone).timestamp()

    def breaches(self, rows):
        """Every broken rule, in words."""
        by_robot, by_place, rides = defaultdict(list), defaultdict(list), []
        for row in sorted(rows, key=lambda row: (row["done"], row["arrive"])):
            by_robot[row["robot"]].append(row)
            by_place[row["target"]].append(row)
        found = [f"{rule}: {row}" for row in rows for rule in self.of_one_row(row)]
        for name, own in by_robot.items():
            start = next(c for c, at in self.chargers.items() if self.admits(at, name))
            first = {"target": start, "done": 0.0, "battery": 100.0}
            for before, row in pairwise([first, *own]):
                found += [f"{rule}: {before} {row}" for rule in self.of_a_trip(before, row, rides)]
        for bay in self.chargers.keys() - {"station"}:
            for before, row in pairwise(by_place[bay]):
                if row["arrive"] < before["done"] - 1e-5:
                    found.append(f"two robots on a bay: {before} {row}")
        return found + self.of_the_lift(rides)

    def admits(self, place, robot):
        return not place.get("types") or self.robots[robot].get("type") in place["types"]

    def of_one_row(self, row):
        place = self.areas.get(row["target"]) or self.chargers[row["target"]]
        if not self.admits(place, row["robot"]):
            yield "the wrong type"
        if row["battery"] <= 0:
            yield "a flat battery"
        if row["target"] not in self.areas:
            return
        work = seconds(place.get("service_time", self.robots[row["robot"]].get("service_time", 0)))
        if row["done"] - row["arrive"] < work - self.slack:
            yield "too short a service"
        begin, end = row["arrive"] + 1e-4, row["done"] - 1e-4
        times = [*(begin + step for step in range(0, int(end - begin), 60)), end]
        walls = [datetime.fromtimestamp(self.start + time, self.zone) for time in times]
        hours = place.get("hours", ())
        inside = (set.intersection(*(windows_at(text, wall) for wall in walls)) for text in hours)
        if hours and not any(inside):
            yield f"outside its hours, at {walls[0]:%a %H:%M}"

    def of_a_trip(self, before, row, rides):
        robot = self.robots[row["robot"]]
        start, end = (
            self.areas.get(r["target"]) or self.chargers[r["target"]] for r in (before, row)
        )
        speed, battery = robot.get("speed", 1), robot.get("battery", {})
        driving = self.least_time(start, end, speed)
        if start is not end:
            driving += seconds(robot.get("trip_overhead", 0)) * (not self.leeway)
        if (
            row["arrive"] - before["done"] < driving - self.slack
            or row["depart"] < before["done"] - 1e-5
        ):
            yield "too quick a trip"
        drain = (
            100 / seconds(battery["runtime"]) if "runtime" in battery else battery.get("drain", 0.1)
        )
        rate = (
            100 / seconds(battery["charge_time"])
            if "charge_time" in battery
            else battery.get("charge_rate", 25)
        )
        left, stay = before["battery"] - drain * driving, row["done"] - row["arrive"]
        most = left + stay * (-drain if row["target"] in self.areas else rate)
        if left <= 0 or row["battery"] > most + 1e-3 + self.leeway:
            yield "more charge than it can have"
        if len(lifts := self.site.get("lifts", ())) == 1 and self.floor(start) != self.floor(end):
            doors = lifts[0]["doors"]
            earliest = before["done"] + self.metres(start, doors[self.floor(start)]) / speed
            rides.append(
                (earliest, row["arrive"] - self.metres(doors[self.floor(end)], end) / speed)
            )

    def of_the_lift(self, rides):
        """Would the rides fit, even if they could be cut up and the most pressing went first?"""
        coming, waiting, now = sorted(rides, reverse=True), [], 0.0
        while coming or waiting:
            now = now if waiting else max(now, coming[-1][0])
            while coming and coming[-1][0] <= now:
                heapq.heappush(waiting, (coming.pop()[1], seconds(self.site["lifts"][0]["time"])))
            latest, left = heapq.heappop(waiting)
            step = min(left, coming[-1][0] - now) if coming else left
            now += step
            if step < left:
                heapq.heappush(waiting, (latest, left - step))
            elif now > latest + self.slack:
                return [f"two robots in the lift, just before {latest:.0f} s"]
        return []

    def floor(self, place):
        return place.get("floor", self.first_floor)

    def metres(self, one, other):
        return max(math.hypot(one["x"] - other["x"], one["y"] - other["y"]) - self.leeway, 0.0)

    def least_time(self, start, end, speed, floor=None, used=()):
        floor = floor or self.floor(start)
        times = [self.metres(start, end) / speed] if floor == self.floor(end) else []
        for lift in self.site.get("lifts", ()):
            doors = lift["doors"]
            for other in doors.keys() - {floor} if floor in doors and lift not in used else ():
                onward = self.least_time(doors[other], end, speed, other, (*used, lift))
                times.append(
                    self.metres(start, doors[floor]) / speed + seconds(lift["time"]) + onward
                )
        return min(times, default=math.inf)
