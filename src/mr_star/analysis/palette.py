"""The colours of every picture. Colour-blind readers can tell them apart."""

Rgb = tuple[int, int, int]

ROBOTS = (
    *("#0072B2", "#009E73", "#CC79A7", "#56B4E9", "#332288"),
    *("#999933", "#882255", "#44AA99", "#555555", "#AA4499"),
)
"""From Okabe and Ito's and from Tol's palettes, without the warm colours that levels have."""

CRITICAL = "#B32400"
SAFE = ("#EE9A00", "#F7C548", "#FBE8A6", "#F4F7F2")
"""From just above the threshold up to restored. They differ in lightness, not only in hue."""
INK = "#1B1F24"
WALL, UNKNOWN = "#7A828C", "#DDE1E6"


def rgb(colour: str) -> Rgb:
    """The parts of #RRGGBB."""
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)


def robot_colour(robot: int) -> str:
    """They repeat in a large fleet, where labels tell robots apart."""
    return ROBOTS[robot % len(ROBOTS)]


def level_colour(level: float, threshold: float) -> str:
    """An area's."""
    if level <= threshold:
        return CRITICAL
    return SAFE[min(int(len(SAFE) * (level - threshold) / (100 - threshold)), len(SAFE) - 1)]
