from datetime import date

import numpy as np
import pytest

from tests.data.providers.markets import RAW, expected, load, put_day
from thief.data.sources.neighbours import with_neighbours
from thief.params import MarketParams
from thief.support.errors import InputError

FRANCE = {"timezone": "Europe/Paris", "zone": "FR", "source": "entsoe", "resolution": 15, "weather": "open_meteo"}


def both(theirs=FRANCE, wait=None):
    markets = {"m": MarketParams(timezone="Europe/Berlin", neighbours=["fr"]), "fr": MarketParams(**theirs)}
    return with_neighbours(load(), "m", markets, RAW.parent, date(2024, 6, 4), date(2024, 6, 6), wait=wait)


def test_a_neighbour_is_downloaded_at_the_markets_resolution_and_without_weather(server):
    data = both()
    table = data.neighbours["fr"].table
    np.testing.assert_allclose(table["res_forecast"], expected("res_forecast", data.table.index))
    assert "Neighbour fr: price: ENTSO-E" in data.source and not server.asked("open_meteo")


def test_a_neighbour_without_access_stops_a_backtest_but_not_a_live_forecast(server, monkeypatch):
    monkeypatch.delenv("ENTSOE_API_KEY")
    with pytest.raises(InputError, match=r"fr, a neighbour of m: .*ENTSOE_API_KEY"):
        both()
    assert "ENTSOE_API_KEY" in both(wait=5).faults["fr:price"]
    assert "no data files" in both({"timezone": "Europe/Paris"}, wait=5).faults["fr"]


def test_a_simulated_neighbour_is_not_mixed_with_real_data(server):
    with pytest.raises(InputError, match="fr is simulated"):
        both({"timezone": "Europe/Paris", "source": "simulated"})


def test_downloaded_solar_is_kept_apart_but_not_beside_a_total_of_ones_own(server):
    put_day("res_forecast")
    solar = load("2024-05-20").parts["solar_forecast"]
    np.testing.assert_allclose(solar["2024-06-04"], expected("B16", solar["2024-06-04"].index))
    assert solar["2024-06-05"].isna().all()


def test_a_neighbours_weather_files_and_extra_columns_are_passed_over(server):
    put_day("price", "imports", name="../fr/own.csv")
    put_day("wind_speed_paris", name="../fr/weather/w.csv")
    data = both({"timezone": "Europe/Paris", "weather": "files", "extra": ["imports"]})
    assert list(data.neighbours["fr"].table) == ["price"]
