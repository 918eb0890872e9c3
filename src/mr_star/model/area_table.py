"""Reads a CSV table of areas into the same fields that a YAML list of areas gives."""

import csv
import io
import logging
import re
from collections.abc import Collection
from pathlib import Path

import yaml

from mr_star.errors import InputError
from mr_star.model.fields import Field, suggestion
from mr_star.model.text_file import read_text

_log = logging.getLogger(__name__)
_DELIMITERS = ",;\t"
_REQUIRED = {"name", "x", "y"}
# 1,250 may be a thousand and more; 0,125 and 12,5 can only be decimals.
_DECIMAL_COMMA = re.compile(r"(?![+-]?[1-9]\d{0,2},\d{3}$)[+-]?\d*,\d+([eE][+-]?\d+)?")

_Rows = list[tuple[int, list[str]]]


def read_area_table(path: Path, columns: Collection[str]) -> list[Field]:
    """One mapping a row. Columns other than `columns` are left out, with a warning."""
    delimiter, header_line, header, rows = _find_table(path)
    spelling = {_plain(column): column for column in columns}
    used: dict[int, str] = {}
    for index, title in enumerate(header):
        column = spelling.get(_plain(title))
        if column in used.values():
            raise InputError(f"{path}:{header_line}: column '{title}' is given twice")
        if column:
            used[index] = column
        elif title:
            _log.warning("%s: column '%s' is ignored%s", path, title, suggestion(title, columns))
    numbers = [i for i, column in used.items() if column != "name"]
    decimal_commas = delimiter != "," and any(
        _DECIMAL_COMMA.fullmatch(cells[i]) for _, cells in rows for i in numbers if i < len(cells)
    )
    fields = []
    for line, cells in rows:
        if any(cells[len(header) :]):
            raise InputError(f"{path}:{line}: has more cells than the header has columns")
        values = {used[i]: cell for i, cell in enumerate(cells) if i in used and cell}
        for column in values.keys() - {"name"} if decimal_commas else ():
            if "." in values[column]:
                raise InputError(
                    f"{path}:{line}: {column} is '{values[column]}' in a table with decimal "
                    "commas; use one decimal mark, and none for thousands"
                )
            values[column] = values[column].replace(",", ".")
        pairs = [(_scalar(column), _scalar(cell)) for column, cell in values.items()]
        fields.append(Field(yaml.MappingNode("", pairs), str(path), line))
    return fields


def _find_table(path: Path) -> tuple[str, int, list[str], _Rows]:
    """The delimiter, the header's line, the header, and the rows under it."""
    text = read_text(path)
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise InputError(f"{path}:{reader.line_num}: is not valid CSV: {error}") from error
        for index, (line, cells) in enumerate(rows):
            if {_plain(cell) for cell in cells} >= _REQUIRED:
                return delimiter, line, cells, [row for row in rows[index + 1 :] if any(row[1])]
    raise InputError(f"{path}: has no header row with the columns name, x and y")


def _plain(title: str) -> str:
    return re.sub(r"[\s_-]+", "", title.lower())


def _scalar(text: str) -> yaml.ScalarNode:
    return yaml.ScalarNode("", text)
