"""The public interface for writing a policy. docs/policies.md explains it."""

from mr_star.maps.site import Site
from mr_star.model.events import Activity, Assignment, RobotStatus
from mr_star.model.state import FleetState
from mr_star.model.types import STATION
from mr_star.planning.policy import Plan, Policy
from mr_star.planning.route_book import RouteBook

__all__ = [
    "STATION",
    "Activity",
    "Assignment",
    "FleetState",
    "Plan",
    "Policy",
    "RobotStatus",
    "RouteBook",
    "Site",
]
