"""Finds each floor's map and keep-out mask among the messages of a bag."""

from collections.abc import Callable
from typing import Any

from mr_star.errors import InputError
from mr_star.maps.grid import Grid, Grids
from mr_star.maps.keepout import with_keepout
from mr_star.messages.grid import MAP, floor_topics, read_grid
from mr_star.model.limits import MOST_FLOORS

_FLOOR_TOPICS = frozenset(t.name for floor in range(MOST_FLOORS) for t in floor_topics(floor))


class StoredMaps:
    """Keeps the first message of each topic that may hold a map, and decodes only those used."""

    def __init__(self) -> None:
        self._of_floors: dict[str, Callable[[], Any]] = {}
        self._plain: tuple[str, Callable[[], Any]] | None = None

    @staticmethod
    def is_wanted(topic: str) -> bool:
        """Returns whether a topic of occupancy grids, in any namespace, may hold a site's map."""
        parts = topic.split("/")
        return parts[-1] == MAP.name or "/".join(parts[-2:]) in _FLOOR_TOPICS

    def add(self, topic: str, read: Callable[[], Any]) -> None:
        """Takes a message of a wanted topic, as the function that decodes it."""
        if topic.rpartition("/")[2] != MAP.name:
            self._of_floors.setdefault(topic, read)
        elif self._plain is None or len(topic) < len(self._plain[0]):
            self._plain = topic, read  # This keeps the site's map, or else the first robot's.

    def grids(self, namespace: str, floors: int, warn: Callable[[str], None]) -> Grids:
        """Returns the map of each floor of the fleet in a namespace, or None where it has none.

        On several floors `map` is not used, since it does not say which floor it shows.
        """
        grids: list[Grid | None] = []
        for floor in range(floors):
            own, mask = (self._of_floors.get(f"{namespace}/{t.name}") for t in floor_topics(floor))
            if floors == 1 and self._plain:
                own = self._plain[1]
            grid, which = None, "" if floors == 1 else f" of floor {floor + 1}"
            try:
                grid = read_grid(own()) if own else None
                grid = with_keepout(grid, read_grid(mask())) if grid and mask else grid
            except InputError as error:
                warn(f"its {'keep-out mask' if grid else 'map'}{which} cannot be used: {error}")
            grids.append(grid)
        return tuple(grids)
