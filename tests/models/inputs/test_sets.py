from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from tests.helpers import cut, random_panel
from thief.artifacts.tables import read_panel, write_panel
from thief.data.sources.load import load_market
from thief.data.sources.simulated import simulate
from thief.market.calendar import holidays_on
from thief.models import load_model
from thief.models.inputs.supply_curve import implied_prices
from thief.params import MarketParams
from thief.released.rich_inputs import INPUT_SETS
from thief.support.errors import InputError


def literal_implied_price(panel, day, hour, bandwidth, similar_hours):
    residual = panel.curves["load_forecast"] - panel.curves["res_forecast"]
    points = []
    for lag in range(1, 8):
        for other in range(24):
            x = (residual[day - lag, other] - residual[day, hour]) / residual[day - 7 : day].std() / bandwidth
            apart = min(abs(other - hour), 24 - abs(other - hour))
            weight = 0.5 ** (lag / 3) * np.exp(-0.5 * (apart / similar_hours) ** 2) / (1 + x**2 / 3) ** 2
            points.append((x, panel.price[day - lag, other], weight))
    x, price, weight = np.transpose(points)
    X = np.column_stack([np.ones_like(x), x])
    weighted = X.T * weight / weight.sum()
    return np.linalg.solve(weighted @ X + np.diag([0, 0.5]), weighted @ price)[0]


def test_the_supply_curve_is_a_local_regression():
    panel = random_panel(window=3)
    for which, settings in enumerate([(0.25, np.inf), (0.5, 2)]):
        expected = [[literal_implied_price(panel, day, hour, *settings) for hour in range(24)] for day in range(7, 11)]
        np.testing.assert_allclose(implied_prices(panel)[which], expected)


def test_the_plain_sets_cell_by_cell():
    panel = random_panel()
    (load, res), gas, price = panel.curves.values(), panel.daily["ttf"], panel.price
    expected = {
        "yesterday": [load[19], res[19], price[19, 23], price[19].mean()],
        "residual_load": [(load - res)[20].mean(), (load - res)[19].mean()],
        "last_week": [load[13]],
        "gas_moves": [gas[20] - gas[19], gas[20] - gas[13:20].mean()],
    }
    for name, cells in expected.items():
        np.testing.assert_allclose(np.hstack([column[20 - 7] for column in INPUT_SETS[name](panel)]), np.hstack(cells))


@pytest.mark.parametrize(
    ("settings", "holiday"),
    [
        ({"timezone": "Europe/Berlin"}, "2024-10-03"),
        ({"timezone": "Europe/Berlin", "zone": "AT"}, "2024-10-26"),
        ({"timezone": "Europe/Madrid", "zone": "10YES-REE------0"}, "2024-10-12"),
        ({"timezone": "CET", "zone": "ES", "country": "PT"}, "2024-10-05"),
    ],
)
def test_holidays_are_the_countrys(settings, holiday):
    october = replace(random_panel(window=23), first_day=date(2024, 10, 1))
    panel = replace(october, holiday=holidays_on(october.days, "m", MarketParams(**settings)))
    assert panel.days[panel.holiday].astype(str).tolist() == [holiday]


def test_an_unknown_country_has_no_holidays_unless_it_was_named():
    assert holidays_on(random_panel().days, "m", MarketParams(timezone="UTC")) is None
    with pytest.raises(InputError, match=r"market\.m\.country"):
        holidays_on(random_panel().days, "m", MarketParams(timezone="UTC", country="Germany"))


def test_an_extra_column_gets_from_its_file_to_the_stored_panel(tmp_path):
    table, day = simulate(1, 60).table["2025-04-01":"2025-05-31"], date(2025, 5, 31)
    (folder := tmp_path / "raw").mkdir()
    table.to_csv(folder / "market.csv")
    (table["price"] * 2).rename("Nuclear").to_csv(folder / "own.csv", sep=";", decimal=",")
    market = MarketParams(timezone="Europe/Berlin", extra=["nuclear"])
    data = load_market("m", market, folder, day, day)
    panel, _ = cut(data, start=day, end=day, window=28, max_gap_days=0)
    write_panel(tmp_path / "panel.parquet", replace(panel, holiday=holidays_on(panel.days, "m", market)))
    stored = read_panel(tmp_path / "panel.parquet")
    np.testing.assert_allclose(stored.extra["nuclear"], 2 * panel.price)
    assert list(stored.curves) == ["load_forecast", "res_forecast"] and stored.holiday.sum() == 2
    with pytest.raises(InputError, match="has the column 'hydro'"):
        load_market("m", market.model_copy(update={"extra": ["nuclear", "hydro"]}), folder, day, day)


def test_a_misspelt_set_is_named():
    with pytest.raises(InputError, match=r"model\.arx\.inputs.*Did you mean 'holidays'"):
        load_model("arx", {"inputs": ["holiday"]})
