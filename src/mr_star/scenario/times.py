"""Reads a scenario's start and time zone, and an area's hours."""

import re
from datetime import datetime, timedelta, timezone
from itertools import pairwise
from zoneinfo import available_timezones

from mr_star.errors import InputError
from mr_star.model.hours import parse_hours, zone_of
from mr_star.model.limits import MOST_WINDOWS
from mr_star.scenario.fields import Field, suggestion

_START = re.compile(
    r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ T]+(\d\d?):(\d\d)(?::(\d\d))?)?"
    r" ?(?:(Z|UTC)|([+-])([01]\d)(?::?([0-5]\d))?)?",
    re.IGNORECASE,
)
_NOT_A_PLACE = re.compile(r"^localtime$|^(UTC|GMT)? ?[+-]\d", re.IGNORECASE)
"""The first differs between machines, and an offset would miss daylight saving time."""
_YEARS = range(1971, 3000)


def read_start(field: Field) -> datetime:
    """Returns a date and time. Unless it gives an offset from UTC, it is the site's local time."""
    if not (match := _START.fullmatch(field.text())):
        raise field.error(f"must be written year first, as 2026-03-02 06:00, not '{field.text()}'")
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
    try:
        offset = timedelta(hours=int(match[9] or 0), minutes=int(match[10] or 0))
        zone = timezone(-offset if match[8] == "-" else offset) if match[7] or match[8] else None
        start = datetime(year, month, day, hour, minute, second, tzinfo=zone)
    except ValueError as error:
        raise field.error(f"'{field.text()}' is no date: {error}") from None
    if year not in _YEARS:
        raise field.error(f"must be in the years {_YEARS[0]} to {_YEARS[-1]}, not {year}")
    return start


def read_timezone(field: Field) -> str:
    """Returns the name of a time zone, which may be written in any letter case."""
    text = field.text()
    if _NOT_A_PLACE.search(text):
        raise field.error(f"'{text}' names no place; give a name such as Europe/Berlin")
    try:
        zone_of(text)
    except InputError as error:
        known = available_timezones() - {"localtime"}
        if spelt := [name for name in known if name.lower() == text.lower().replace(" ", "_")]:
            return spelt[0]
        hint = suggestion(text, sorted(known)) or "; give a name such as Europe/Berlin"
        raise field.error(f"{error}{hint}") from None
    return text


def read_hours(field: Field) -> tuple[str, ...]:
    """Returns the text of each of an area's windows."""
    texts = field.words()
    if len(texts) > MOST_WINDOWS:
        raise field.error(f"has more than the limit of {MOST_WINDOWS} windows")
    for text in texts:
        try:
            parse_hours(text)
        except InputError as error:
            raise field.error(str(error)) from None
    for item in field.items() if field.is_list else [field] * bool(texts):
        for doubt in filter(None, map(_doubt, item.text().split("|"))):
            field.warn(
                f"{doubt}, since a comma begins another window. "
                "Give each window its own days and times, or put | between them"
            )
    return texts


def _doubt(text: str) -> str:
    """Returns how windows with commas between them are read, if they seem to share a part."""
    for first, second in pairwise(filter(None, map(str.strip, text.split(",")))):
        if not _has_times(first) and _has_times(second):
            return f"'{first}' is read as whole days"
        if first[0].isalpha() and not second[0].isalpha():
            return f"'{second}' is read as every day"
    return ""


def _has_times(window: str) -> bool:
    return window[-1].isdigit()
