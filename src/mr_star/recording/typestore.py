"""This release's message types, with which bags are written and stored definitions are checked.

rosbags turns a definition into code, so it is given only our own files, and never a bag's text.
"""

from functools import cache
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from mr_star.errors import InputError
from mr_star.recording.cdr import CdrReader, StoredMessage
from mr_star.recording.channels import Channel
from mr_star.recording.definitions import MessageType, check_field_types, parse_definition
from mr_star.recording.format_1 import format_1_definition
from mr_star.resources import share_dir


@cache
def typestore() -> Typestore:
    """Returns Jazzy's message types and ours."""
    store = get_typestore(Stores.ROS2_JAZZY)
    for path in sorted((share_dir() / "msg").glob("*.msg")):
        store.register(get_types_from_msg(path.read_text("utf-8"), f"mr_star_ros/msg/{path.stem}"))
    return store


def make(type_name: str, /, **fields: Any) -> Any:
    """Returns a message of rosbags' class for a type. This is the `Factory` for bags."""
    return typestore().types[type_name](**fields)


@cache
def current_definition(type_name: str) -> str:
    """Returns this release's definition of a type, as a bag stores it."""
    return typestore().generate_msgdef(type_name, ros_version=2)[0]


def channel_reader(channel: Channel) -> CdrReader:
    """Returns a reader that goes by the channel's definition, or else by ours or format 1.

    Raises `InputError` if the definition is broken, or gives one of our fields another type.
    """
    current = current_definition(channel.type)
    text = channel.definition or format_1_definition(channel.type) or current
    stored = parse_definition(channel.type, text)
    check_field_types(stored, ours := parse_definition(channel.type, current))
    return CdrReader(stored) if channel.definition else _GuessingReader(stored, ours)


class _GuessingReader(CdrReader):
    """Reads messages that have no definition, and may be from a release that has added fields.

    Format 1 can pass over fields at the end of a message, but not those in the items of a list.
    """

    def __init__(self, first: MessageType, current: MessageType) -> None:
        super().__init__(first, open_ended=True)
        self._current = CdrReader(current)

    def read(self, data: bytes) -> StoredMessage:
        try:
            return self._current.read(data)
        except InputError:
            return super().read(data)
