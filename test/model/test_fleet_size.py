"""The fleets that `size` and `--robots` try."""

from collections import Counter

import pytest

from mr_star import load_scenario
from mr_star.model.fleet_size import with_fleet_size


@pytest.mark.parametrize(("size", "uv", "scrubbers"), [(2, 1, 1), (5, 3, 2), (6, 4, 2), (10, 6, 4)])
def test_types_keep_their_proportions_and_no_charger_is_added(size, uv, scrubbers):
    hospital = load_scenario("hospital")
    resized = with_fleet_size(hospital, size)
    assert Counter(robot.type.type for robot in resized.fleet) == {"uv": uv, "scrubber": scrubbers}
    assert len(set(resized.robot_names)) == size
    assert resized.chargers == hospital.chargers
