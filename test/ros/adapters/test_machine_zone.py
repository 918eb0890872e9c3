"""The time zone and the calendar that a real fleet's hours go by."""

from datetime import UTC, datetime

import pytest
from buildings import site_of

from mr_star import InputError
from mr_star.model.events import Run
from mr_star.ros.adapters.machine_zone import machine_zone


@pytest.fixture(autouse=True)
def _no_variable(monkeypatch):
    monkeypatch.delenv("TZ", raising=False)


def test_the_zone_comes_from_the_variable_the_link_or_the_file(tmp_path, monkeypatch):
    assert machine_zone(is_needed=True, etc=tmp_path) == "UTC"
    (tmp_path / "localtime").symlink_to("../usr/share/zoneinfo/Asia/Kolkata")
    assert machine_zone(is_needed=True, etc=tmp_path) == "Asia/Kolkata"
    (tmp_path / "localtime").unlink()
    (tmp_path / "localtime").write_bytes(b"TZif")
    (tmp_path / "timezone").write_text("Europe/Berlin\n")
    assert machine_zone(is_needed=True, etc=tmp_path) == "Europe/Berlin"
    monkeypatch.setenv("TZ", ":America/Denver")
    assert machine_zone(is_needed=True, etc=tmp_path) == "America/Denver"


def test_a_zone_without_a_name_is_refused_only_if_hours_need_it(tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
    assert machine_zone(is_needed=False, etc=tmp_path) == ""
    with pytest.raises(InputError, match="give the scenario a 'timezone'"):
        machine_zone(is_needed=True, etc=tmp_path)


@pytest.mark.parametrize(("keys", "hours"), [({}, 8), ({"timezone": "America/New_York"}, 14)])
def test_a_real_run_goes_by_the_real_date_and_not_by_the_scenarios_start(keys, hours):
    area = {"name": "theatre", "x": 5, "y": 0, "every": "30 h", "hours": ["22:00-06:00"]}
    document = {"station": {"x": 0, "y": 0}, "robots": {"count": 1}, "areas": [area]}
    scenario = site_of(document | {"start": "2026-01-05 21:00"} | keys).scenario
    noon = datetime(2027, 7, 1, 12, tzinfo=UTC).timestamp()
    run = Run(noon, noon, 1e6, 0, scenario, unix_start=noon, timezone="Europe/Berlin")
    assert run.timetable().earliest_start(0, noon, 60) == noon + 3600 * hours
