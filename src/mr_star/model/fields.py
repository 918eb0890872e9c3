"""Checked access to the values of a YAML file, with errors that say where the value stands.

Scalars stay text until a number is asked for. So `2e-3` is a number, and `no`, `007` and `1.10`
are names as they were typed.
"""

import difflib
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import yaml

from mr_star.errors import InputError

Readers = Mapping[str, Callable[["Field"], Any]]

_LARGEST = 1e12
_MERGE_TAG = "tag:yaml.org,2002:merge"
_NULL_TAG = "tag:yaml.org,2002:null"


def suggestion(word: str, known: Iterable[str]) -> str:
    """A hint to append to a message about an unknown word, or nothing."""
    close = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f"; did you mean '{close[0]}'?" if close else ""


@dataclass(frozen=True)
class Field:
    """One value of a file. `label` is its place in words, such as "area 'lobby': x"."""

    node: yaml.Node
    source: str
    line: int
    label: str = ""

    @classmethod
    def parse(cls, text: str, source: str) -> "Field":
        """The top of a YAML document."""
        try:
            node = yaml.compose(text, Loader=yaml.SafeLoader)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            cause = ", ".join(filter(None, (error.context, error.problem)))
            raise InputError(f"{source}:{line}: is not valid YAML: {cause}") from error
        except yaml.YAMLError as error:
            cause = str(error).splitlines()[0]
            raise InputError(f"{source}: is not valid YAML: {cause}") from error
        except RecursionError as error:
            raise InputError(f"{source}: is nested too deeply") from error
        if node is None:
            raise InputError(f"{source}: is empty")
        return cls(node, source, node.start_mark.line + 1)

    def error(self, cause: str) -> InputError:
        """An error about this value, for the caller to raise."""
        place = f"{self.label}: " if self.label else ""
        return InputError(f"{self.source}:{self.line}: {place}{cause}")

    def named(self, label: str) -> "Field":
        """The same value under another label."""
        return replace(self, label=label)

    @property
    def is_scalar(self) -> bool:
        """Whether it is a single value."""
        return isinstance(self.node, yaml.ScalarNode)

    @property
    def is_list(self) -> bool:
        """Whether it is a list."""
        return isinstance(self.node, yaml.SequenceNode)

    @property
    def _is_blank(self) -> bool:
        """A blank list or mapping is an empty one. A blank single value is an error."""
        return self.node.tag == _NULL_TAG

    def text(self) -> str:
        """The value as typed, without surrounding space."""
        if not self.is_scalar:
            raise self.error("must be a single value")
        text = str(self.node.value).strip()
        if not text:
            raise self.error("is empty")
        return text

    def choice(self, options: Collection[str]) -> str:
        """One of `options`, in any letter case."""
        word = self.text().lower()
        if word not in options:
            raise self.error(f"must be one of {', '.join(options)}, not '{self.text()}'")
        return word

    def number(
        self, *, above: float = -math.inf, least: float = -math.inf, most: float = math.inf
    ) -> float:
        """A finite number within the given bounds."""
        text = self.text()
        try:
            value = float(text.replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            raise self.error(f"must be a number, not '{text}'") from None
        if not abs(value) <= _LARGEST:
            raise self.error(f"must be a finite number, at most {_LARGEST:g} in size, not {text}")
        if value <= above:
            raise self.error(f"must be above {above:g}, not {text}")
        if value < least:
            raise self.error(f"must be at least {least:g}, not {text}")
        if value > most:
            raise self.error(f"must be at most {most:g}, not {text}")
        return value

    def integer(self, *, least: int, most: float = math.inf) -> int:
        """A whole number within the given bounds."""
        value = self.number(least=least, most=most)
        if not value.is_integer():
            raise self.error(f"must be a whole number, not {self.text()}")
        return int(value)

    def items(self) -> list["Field"]:
        """The entries of a list."""
        if self._is_blank:
            return []
        if not self.is_list:
            raise self.error("must be a list")
        return [self._child(node, self.label) for node in self.node.value]

    def mapping(
        self, known: Collection[str] | None = None, required: Collection[str] = ()
    ) -> dict[str, "Field"]:
        """The entries of a mapping. Keys must be `known` if that is given."""
        entries = {} if self._is_blank else self._entries(merging=())
        for key, entry in entries.items():
            if known is not None and key not in known:
                hint = suggestion(key, known) or f"; the keys are {', '.join(known)}"
                raise entry.named(self.label).error(f"unknown key '{key}'{hint}")
        for key in required:
            if key not in entries:
                raise self.error(f"'{key}' is missing")
        return entries

    def record(self, readers: Readers, required: Collection[str] = ()) -> dict[str, Any]:
        """The given keys of a mapping, each through its reader. Defaults are the dataclasses'."""
        return {key: readers[key](value) for key, value in self.mapping(readers, required).items()}

    def _entries(self, merging: tuple[yaml.Node, ...]) -> dict[str, "Field"]:
        if not isinstance(self.node, yaml.MappingNode):
            raise self.error("must be a mapping of keys to values")
        if self.node in merging:
            raise self.error("merges itself")
        own: dict[str, Field] = {}
        merged: dict[str, Field] = {}
        for key_node, node in self.node.value:
            if key_node.tag == _MERGE_TAG:
                source = self._child(node, self.label)
                for part in source.items() if source.is_list else [source]:
                    merged = part._entries((*merging, self.node)) | merged
                continue
            key_field = self._child(key_node, self.label)
            key = key_field.text()
            if key in own:
                raise key_field.error(f"'{key}' is given twice")
            label = f"{self.label}: {key}" if self.label else key
            own[key] = Field(node, self.source, key_field.line, label)
        return merged | own

    def _child(self, node: yaml.Node, label: str) -> "Field":
        line = node.start_mark.line + 1 if node.start_mark else self.line
        return Field(node, self.source, line, label)
