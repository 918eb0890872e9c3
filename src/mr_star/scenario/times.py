"""Reads a scenario's start and time zone, and an area's hours."""

import re
from datetime import datetime, timedelta, timezone
from zoneinfo import available_timezones

from mr_star.errors import InputError
from mr_star.model.hours import parse_hours, zone_of
from mr_star.model.limits import MOST_WINDOWS
from mr_star.scenario.fields import Field, suggestion

_START = re.compile(
    r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ T]+(\d\d?):(\d\d)(?::(\d\d))?)?"
    r" ?(?:(Z)|([+-])(\d\d):?(\d\d))?",
    re.IGNORECASE,
)
_YEARS = range(1971, 3000)
_DAYS_THEN_TIMES = re.compile(r"(?:^|\|)\s*([^\d,|]+?)\s*,(?:[^\d,|]+,)*[^\d,|]*[a-z][^\d,|]*\d")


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
    try:
        zone_of(text)
    except InputError as error:
        known = available_timezones()
        if spelt := [name for name in known if name.lower() == text.lower().replace(" ", "_")]:
            return spelt[0]
        hint = suggestion(text, sorted(known)) or "; give a name such as Europe/Berlin"
        raise field.error(f"{error}{hint}") from None
    return text


def read_hours(field: Field) -> tuple[str, ...]:
    """Returns the text of each of an area's windows."""
    for item in field.items() if field.is_list else [field]:
        if item.is_scalar and (days := _DAYS_THEN_TIMES.search(str(item.node.value).lower())):
            field.warn(
                f"'{days[1]}' is read as whole days, since a comma begins another window. "
                "Give each window its own times, or put | between them"
            )
    texts = field.words()
    if len(texts) > MOST_WINDOWS:
        raise field.error(f"has more than the limit of {MOST_WINDOWS} windows")
    for text in texts:
        try:
            parse_hours(text)
        except InputError as error:
            raise field.error(str(error)) from None
    return texts
