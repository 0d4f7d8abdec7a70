"""The inputs of a model of the spread between the price and a neighbour's early price."""

from dataclasses import replace

import numpy as np

from thief.known.panel import Panel
from thief.models.inputs.context import seasons_and_holidays
from thief.models.inputs.curve import CurveInputs
from thief.models.inputs.days import day_mean, recent_mean
from thief.models.inputs.early import around_early_price
from thief.models.inputs.neighbours import neighbours_in
from thief.models.inputs.recent_weeks import RECENT_WEEKS

_HALF_LIFE_DAYS = 14
# EUR/MWh. Two zones whose prices are this close count as coupled in that period.
_SAME_PRICE = 1


def around_neighbours_early_price(panel: Panel, name: str) -> tuple[CurveInputs, list[str]]:
    """As `around_early_price`, with the recent spreads between the two zones and a forecast of the market's own."""
    neighbour = neighbours_in(panel)[name]
    assert neighbour.early is not None
    inputs, of_prices = around_early_price(replace(panel, early=neighbour.early).with_features(panel.features))
    between_zones = panel.past_prices - neighbour.past_prices
    week, own_forecast = between_zones.week, RECENT_WEEKS.of(panel) - inputs.reference
    between_auctions = np.nan_to_num((neighbour.past_prices - panel.history_of(neighbour.early)).week)
    prices = {
        "own_forecast": own_forecast,
        "mean_own_forecast": day_mean(own_forecast),
        "zones_yesterday": week[0],
        "mean_zones_yesterday": day_mean(week[0]),
        "last_zones_yesterday": week[0][:, -1:],
        "zones_median": np.median(week, axis=0),
        "zones_usual": week.mean(axis=0),
        "zones_of_month": between_zones.running(lambda days: recent_mean(np.nan_to_num(days), _HALF_LIFE_DAYS)),
        "size_of_zones": np.abs(week).mean(axis=0),
        "auctions_yesterday": between_auctions[0],
        "auctions_usual": between_auctions.mean(axis=0),
    }
    columns = {key: np.arcsinh(np.nan_to_num(price) / inputs.unit) for key, price in prices.items()}
    coupled = np.abs(week) < _SAME_PRICE
    columns |= {"coupled_usually": coupled.mean(axis=0), "coupled_yesterday": day_mean(coupled[0])}
    return replace(inputs, columns=inputs.columns | columns | seasons_and_holidays(panel)), [*of_prices, *prices]
