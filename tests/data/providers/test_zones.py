"""The README's commands in a few zones. benchmarks/every_zone.py runs them in all."""

import pytest

from benchmarks.every_zone import providers_on_loopback, run_zone
from tests.data.providers.markets import load
from thief.market.zones import AT_SEA, ZONES
from thief.project.zone_params import source_terms


@pytest.mark.parametrize(("zone", "words"), [("FI", "rows of orders"), ("IE-SEM", "set `resolution: 60`")])
def test_a_zone_gets_orders_in_its_periods_or_is_told_what_it_needs(tmp_path, zone, words):
    with providers_on_loopback(token=False):
        outcome = run_zone(zone, tmp_path, "arx", 28)
    assert outcome.is_right and words in outcome.text


def test_ireland_can_be_forecast_in_whole_hours(server):
    data = load(
        "2025-09-23", "2025-09-25", zone="IE-SEM", timezone="Europe/Dublin", source=["energy_charts", "entsoe"], wait=30
    )
    assert data.table.count().tolist() == [72] * 3 and not data.faults


def test_only_the_north_of_italy_has_open_prices():
    assert "CC BY 4.0" in source_terms(ZONES["IT-NORD"])[0] and "private use" in source_terms(ZONES["IT-SUD"])[0]


@pytest.mark.parametrize(("zone", "cells"), [("DK-2", "nearest"), ("AT", "land")])
def test_places_at_sea_are_not_moved_onto_land(server, zone, cells):
    load(zone=zone, source={"price": "entsoe"}, as_of="10:30", weather="open_meteo")
    assert {query["cell_selection"] for query in server.asked("open_meteo")} == {cells}
    assert {place for known in ZONES.values() for place in known.places} > AT_SEA


def test_weather_is_saved_where_earlier_releases_saved_it(server, tmp_path):
    load(source={"price": "smard"}, as_of="10:30", weather="open_meteo")
    assert [path.name for path in (tmp_path / ".thief/downloads/open_meteo/DE-LU").iterdir()] == ["weather-59f95599"]
