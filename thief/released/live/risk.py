"""The released ways to a day's scenarios, and to what they say of spreads and trades."""

from thief.bidding.outlook import profit_outlook
from thief.forecasting.earlier import (
    EarlierForecasts,
    curve_and_earlier,
    held_out_forecasts,
    priced_days,
    scenarios_around,
)
from thief.forecasting.forecast import band, spread_outlook
from thief.forecasting.scenarios import MIN_DAYS, ErrorScenarios
from thief.hierarchy import Series
from thief.known.panel import Panel
from thief.models.base import Forecaster
from thief.params import Params
from thief.released.live.curve import chain_of
from thief.support.arrays import Array

__all__ = ["band", "curve_and_scenarios", "profit_outlook", "recent_error_scenarios", "recent_record", "spread_outlook"]


def recent_record(
    model: Forecaster, panel: Panel, series: Series, window: int, params: Params, days: int
) -> tuple[Array, Array] | None:
    """The errors and forecasts of up to `days` days before the panel's last, from one more fit that leaves them out."""
    days, past = min(days, window // 2), priced_days(panel)
    if (scored := past.scored[-days:]).sum() < MIN_DAYS:
        return None
    curves = held_out_forecasts(model, panel, window, chain_of(series, params), days)
    return (past.price[-days:] - curves)[scored], curves[scored]


def recent_error_scenarios(
    model: Forecaster, panel: Panel, series: Series, window: int, params: Params, days: int
) -> Array | None:
    """(scenarios, periods) of the errors of the panel's last day, with one width for all periods."""
    record = recent_record(model, panel, series, window, params, days)
    return None if record is None else ErrorScenarios(record[0]).on(len(record[0]))


def curve_and_scenarios(
    model: Forecaster, panel: Panel, series: Series, window: int, params: Params, band_days: int
) -> tuple[Array, Array | None]:
    """The prices of the panel's last day, and their scenarios: (scenarios, periods)."""
    curve, earlier = curve_and_earlier(model, panel, window, chain_of(series, params), band_days, EarlierForecasts())
    return curve, scenarios_around(curve, earlier, panel.lead)
