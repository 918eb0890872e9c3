"""The words that pictures put beside robots and places."""

from mr_star.model.scenario import Scenario

_LONGEST = 30


def short(name: str) -> str:
    """Returns a user's name for something as one short line."""
    return " ".join(name.split())[:_LONGEST]


def robot_label(scenario: Scenario, robot: int) -> str:
    """Returns a robot's name, with its type if there are several and the name does not say it."""
    name, kind, _ = scenario.fleet[robot]
    is_plain = len(scenario.robot_types) == 1 or name.startswith(kind.type)
    return name if is_plain else f"{name} ({short(kind.type)})"
