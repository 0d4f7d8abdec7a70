"""LEAR's inputs: whole days of prices and forecasts, the same for every series."""

from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.market.quarter_hours import hourly
from thief.models.inputs.days import Columns, today

_PRICE_LAGS = (1, 2, 3, LAGS)
_FORECAST_LAGS = (1, LAGS)


def whole_days(panel: Panel) -> Columns:
    """Each is (days, hours), or (days, 1) for a fuel. Every quarter-hour would make as many columns as days."""
    curves = {f"price_{lag}_days_ago": panel.past_prices.days_ago(lag) for lag in _PRICE_LAGS}
    for name, values in (panel.curves | panel.extra).items():
        curves[name] = today(values)
        curves |= {f"{name}_{lag}_days_ago": panel.past(name).days_ago(lag) for lag in _FORECAST_LAGS}
    fuels = {name: today(values)[:, None] for name, values in panel.papers_fuels.items()}
    return {name: hourly(values) for name, values in curves.items()} | fuels
