"""Finds the name of this machine's time zone, which a real fleet's hours go by."""

import os
from contextlib import suppress
from pathlib import Path

from mr_star.errors import InputError
from mr_star.model.hours import zone_of


def machine_zone(*, is_needed: bool, etc: Path = Path("/etc")) -> str:
    """Returns a name such as Europe/Berlin. If none is found and none `is_needed`, it is empty."""
    if given := os.environ.get("TZ"):
        names = [given.lstrip(":").rpartition("zoneinfo/")[2]]
    elif not os.path.lexists(etc / "localtime"):
        names = ["UTC"]
    else:
        names = []
        with suppress(OSError):
            names.append(str((etc / "localtime").readlink()).rpartition("zoneinfo/")[2])
        with suppress(OSError, ValueError):
            names.append((etc / "timezone").read_text(encoding="utf-8").strip())
    for name in filter(None, names):
        with suppress(InputError):
            zone_of(name)
            return name
    if is_needed:
        raise InputError("this machine's time zone has no name; give the scenario a 'timezone'")
    return ""
