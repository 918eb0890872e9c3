"""A simulated battery."""

from mr_star.model.events import Activity
from mr_star.model.scenario import Battery
from mr_star.model.types import FULL


def battery_after(charge: float, activity: Activity, seconds: float, battery: Battery) -> float:
    """The charge after `seconds` of an activity."""
    if activity == Activity.CHARGING:
        return min(charge + battery.charge_rate * seconds, FULL)
    return max(charge - battery.drain * seconds, 0.0) if activity.drains else charge
