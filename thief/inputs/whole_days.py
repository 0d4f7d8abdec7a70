"""LEAR's inputs: whole days of prices and forecasts, the same for every series."""

from thief.inputs.days import Columns, hindsight, hourly, lagged
from thief.market.panel import LAGS, Panel

_PRICE_LAGS = (1, 2, 3, LAGS)
_FORECAST_LAGS = (1, LAGS)


def whole_days(panel: Panel) -> Columns:
    """Each is (days, hours), or (days, 1) for a fuel. Every quarter-hour would make as many columns as days."""
    past = hindsight(panel)
    curves = {f"price_{lag}_days_ago": lagged(past.price, lag) for lag in _PRICE_LAGS}
    for name, values in (panel.curves | panel.extra).items():
        published = (past.curves | past.extra)[name]
        curves[name] = lagged(values, 0)
        curves |= {f"{name}_{lag}_days_ago": lagged(published, lag) for lag in _FORECAST_LAGS}
    fuels = {name: lagged(values, 0)[:, None] for name, values in panel.daily.items()}
    return {name: hourly(values) for name, values in curves.items()} | fuels
