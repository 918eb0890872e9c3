"""The largest input that is taken. docs/scenario.md lists these."""

MOST_AREAS = 50_000
MOST_AREAS_ON_A_MAP = 5000
MOST_ROBOTS = 1000
MOST_CELLS = 100_000_000
FINEST_CELL = 0.001
FARTHEST = 1e8
"""Metres from the origin, which leaves room for UTM coordinates."""
LONGEST_RUN = 1e8
LONGEST_NAME = 4096
"""Characters of any one value."""
LARGEST_TEXT = 16 << 20
"""Bytes of a YAML or CSV file."""
DEEPEST_YAML = 32
MOST_YAML_VALUES = 2_000_000
"""With every alias written out."""
