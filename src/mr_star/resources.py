"""Where the package's data folders (msg, config, maps, worlds) are."""

from functools import cache
from pathlib import Path

from mr_star.errors import MissingDependencyError


@cache
def share_dir() -> Path:
    """The data folder of a wheel, a checkout or a colcon install, whichever this code is in."""
    package = Path(__file__).resolve().parent
    installs = (prefix / "share" / "mr_star_ros" for prefix in package.parents)
    for folder in (package / "share", package.parent.parent, *installs):
        if (folder / "msg" / "Run.msg").is_file():
            return folder
    raise MissingDependencyError(f"the data files of {package} are missing: install it again")
