import importlib.util
import os

import pytest
from support import SHARED


def pytest_addoption(parser):
    parser.addoption("--require-ros", action="store_true", help="fail, not skip, without ROS 2")


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("the public test data is not in ../shared")
    return SHARED


@pytest.fixture
def ros(request):
    if not all(importlib.util.find_spec(name) for name in ("rclpy", "mr_star_ros")):
        reason = "ROS 2 is not set up: run the tests with `make test`"
        (pytest.fail if request.config.getoption("--require-ros") else pytest.skip)(reason)
