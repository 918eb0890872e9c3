"""The lossy rig in a building: robots hear each other, ride lifts, and share bays."""

from itertools import combinations

from buildings import site_of
from lossy_rig import START, STEP, LossyRig

from mr_star.model.events import Activity, Visit
from mr_star.sim.lifts import Lifts


class BuildingRig(LossyRig):
    """`rows` are those of `visits.csv`. `clashes` counts the steps with two claims on one place."""

    def __init__(self, document, seed=0, **options):
        self.document, self.rows, self.reports, self.clashes = document, [], {}, 0
        super().__init__(site := site_of(document), seed, **options)
        self.lifts = Lifts(site.scenario)
        for body, access in zip(self.bodies, site.access, strict=True):
            places = (site.places[charger] for charger in access.reachable)
            body.chargers = {place.name: place.spot for place in places}
            body.lifts, body.model, body.idle_drain = self.lifts, access.model, access.model.standby

    def set_charges(self, *percents):
        for body, percent in zip(self.bodies, percents, strict=True):
            body.charge = percent
        return self

    def cut_power(self, charger):
        for body in self.bodies:
            del body.chargers[charger]

    def served(self, since=0.0):
        return {row["target"] for row in self.rows if row["done"] >= since}

    def step(self):
        self.lifts.step(STEP)
        super().step()
        using = [
            (
                one.lift if one.holds_lift and self.executors[r].known_floor is None else None,
                one.place if one.activity is Activity.CHARGING else None,
            )
            for r, one in self.reports.items()
            if r not in self.down
        ]
        self.clashes += any(
            a is not None and a == b
            for pair in combinations(using, 2)
            for a, b in zip(*pair, strict=True)
        )

    def _publish(self, robot, event):
        super()._publish(robot, event)
        if isinstance(event, Visit):
            names = (
                self.site.scenario.robot_names[robot],
                self.site.scenario.place_name(event.target),
            )
            times = (time - START for time in (event.depart, event.arrive, event.time))
            keys = ("robot", "target", "depart", "arrive", "done", "battery")
            self.rows.append(dict(zip(keys, (*names, *times, event.battery), strict=True)))
            return
        self.reports[robot] = event
        self.activities[robot] = (
            event.activity if event.drains or not event.activity.drains else Activity.WAITING
        )
        for peer in self.robots:
            self._send(
                robot, peer, lambda peer=peer: self.executors[peer].hear_peer(event, self.now)
            )
