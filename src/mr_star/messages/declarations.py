"""Lists the message fields of an event, from the annotations in `mr_star.model.events`.

The encoder, the decoder, the bag reader and `scripts/generate.py` all go by this list.
"""

import dataclasses
from enum import IntEnum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin, get_type_hints

from mr_star.model.events import SentAs
from mr_star.model.scenario import Scenario
from mr_star.model.types import Floats, Point

_ROS_TYPES: dict[Any, str] = {
    SentAs.STAMP: "builtin_interfaces/Time",
    SentAs.ROBOT_NAME: "string",
    SentAs.AREA_NAME: "string",
    SentAs.PLACE_NAME: "string",
    SentAs.FLOOR_NAME: "string",
    SentAs.LIFT_NAME: "string",
    bool: "bool",
    int: "uint64",
    float: "float64",
    str: "string",
    Point: "geometry_msgs/Point",
    Floats: "float64[]",
    Scenario: "string",
}


class SentField(NamedTuple):
    """An `attribute` of an event, which is sent in the message field called `name`.

    `form` is a member of `SentAs`, or else the Python type. In a list, it is that of the items.
    An optional field is sent empty when it is None.
    """

    attribute: str
    name: str
    form: Any
    is_list: bool
    is_optional: bool
    has_default: bool
    comment: str

    @property
    def item_type(self) -> str:
        """The ROS type of the value, or of each item of a list."""
        if self.is_enum:
            return "uint8"
        return str(self.form.__name__) if self.is_nested else _ROS_TYPES[self.form]

    @property
    def is_enum(self) -> bool:
        """Whether the value is sent as one of the message's constants."""
        return isinstance(self.form, type) and IntEnum in self.form.__mro__

    @property
    def is_nested(self) -> bool:
        """Whether the value is sent as another of our messages."""
        return dataclasses.is_dataclass(self.form) and self.form not in _ROS_TYPES


def message_type(kind: type) -> str:
    """Returns the name of the message type that carries a class of `mr_star.model.events`."""
    return f"mr_star_ros/msg/{kind.__name__}"


@cache
def sent_fields(kind: type) -> tuple[SentField, ...]:
    """Returns the fields of a dataclass that are sent, in their order."""
    hints = get_type_hints(kind, include_extras=True)
    fields = [_declared(field, hints[field.name]) for field in dataclasses.fields(kind)]
    sent = tuple(field for field in fields if field.form is not SentAs.NOTHING)
    for field in sent:
        where = f"{kind.__name__}.{field.attribute}"
        if not (field.form in _ROS_TYPES or field.is_enum or field.is_nested):
            raise TypeError(f"{where}: no message type is known for {field.form}")
        if field.is_optional and not (field.is_list or field.item_type == "string"):
            raise TypeError(f"{where}: only a name, a text or a tuple can be None in a message")
    return sent


def _declared(field: dataclasses.Field[Any], hint: Any) -> SentField:
    notes: list[object] = []
    is_list = is_optional = False
    while True:
        origin, arguments = get_origin(hint), get_args(hint)
        if origin is Annotated:
            hint, *more = arguments
            notes += more
        elif origin in (Union, UnionType) and len(arguments) == 2 and NoneType in arguments:
            hint, is_optional = next(one for one in arguments if one is not NoneType), True
        elif origin is tuple and arguments[1:] == (...,) and not is_list:
            hint, is_list = arguments[0], True
        else:
            break
    return SentField(
        attribute=field.name,
        name="stamp" if field.name == "time" else field.name,
        form=next((note for note in notes if isinstance(note, SentAs)), hint),
        is_list=is_list,
        is_optional=is_optional,
        has_default=field.default is not dataclasses.MISSING or callable(field.default_factory),
        comment=next((note for note in notes if isinstance(note, str)), ""),
    )
