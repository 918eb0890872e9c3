"""The message types of a bag.

They come from this release's own files. rosbags turns a definition into code, so those that a bag
carries are never used.
"""

from functools import cache
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from mr_star.errors import InputError
from mr_star.resources import share_dir


@cache
def typestore() -> Typestore:
    """Jazzy's message types and ours."""
    store = get_typestore(Stores.ROS2_JAZZY)
    for path in sorted((share_dir() / "msg").glob("*.msg")):
        store.register(get_types_from_msg(path.read_text("utf-8"), f"mr_star_ros/msg/{path.stem}"))
    return store


def make(type_name: str, /, **fields: Any) -> Any:
    """The `Factory` of rosbags' message classes."""
    return typestore().types[type_name](**fields)


def deserialise(data: bytes, type_name: str) -> Any:
    """The message in some bytes."""
    try:
        return typestore().deserialize_cdr(data, type_name)
    except Exception as error:  # rosbags' generated code fails in many ways
        raise InputError(f"it is not a {type_name}") from error
