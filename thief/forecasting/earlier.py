"""The forecasts of earlier days, from whose errors the scenarios are made.

A first run makes some weeks of them with one more fit, which leaves those days out. Each later run is handed what the
last one kept, and adds its own forecast.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from operator import call

import numpy as np
import pandas as pd

from thief.forecasting.chain import Chain
from thief.forecasting.scenarios import MIN_DAYS, POOL_DAYS, ErrorScenarios
from thief.known.panel import Panel
from thief.models.base import Forecaster, Model
from thief.support.arrays import Array
from thief.support.cores import map_threads, one_thread

# The days of a full pool, and as many before them, on which the sizes of its errors are learnt.
_KEPT_DAYS = 2 * POOL_DAYS


@dataclass(frozen=True)
class EarlierForecasts:
    """Forecasts that were all made in the same way, and their days' prices where those are known.

    Both tables have one row a day on the fixed clock. key: the same for forecasts whose errors may be pooled.
    """

    key: str = ""
    forecasts: pd.DataFrame = field(default_factory=pd.DataFrame)
    prices: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def errors(self) -> pd.DataFrame:
        """Actual minus forecast, on the days that have both."""
        return (self.prices - self.forecasts).dropna()


def _by_day(values: Array, panel: Panel) -> pd.DataFrame:
    """Rows for the panel's last days."""
    return pd.DataFrame(values, pd.DatetimeIndex(panel.days[len(panel) - len(values) :]))


def _joined(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """The days of both. Where both have a day, the first holds."""
    days = pd.concat([table for table in (first, second) if len(table)] or [first])
    return days[~days.index.duplicated()].sort_index()


def priced_days(panel: Panel) -> Panel:
    """Those whose prices are out when its last day is forecast."""
    return panel.between(panel.first_day, panel.last_day - timedelta(panel.days_since_prices))


def held_out_forecasts(model: Forecaster, panel: Panel, window: int, chain: Chain, days: int) -> Array:
    """The forecasts of the last so many `priced_days`, from one fit that leaves them out."""
    return chain.curves(model.fitted_once(days), priced_days(panel), window - days - panel.price_delay)


def _days_to_make_up(kept: EarlierForecasts, past: Panel, band_days: int) -> int:
    """How far back the first of the last `band_days` lies that has no forecast yet. It is 0 if there are too few."""
    wanted = pd.DatetimeIndex(past.days[len(past) - band_days :])
    lacking = np.flatnonzero(~wanted.isin(kept.forecasts.index))
    can_have_scenarios = len(kept.errors) + past.scored[len(past) - band_days :].sum() >= MIN_DAYS
    return band_days - int(lacking[0]) if len(lacking) and can_have_scenarios else 0


def _fitted(fits: list[Callable[[], Array]], model: Forecaster, chain: Chain) -> list[Array]:
    if len(fits) == 1 or isinstance(model, Model) or model.series_per_task:
        # Each fit of such a model already shares its series among the cores.
        return list(map(call, fits))
    model.on(chain.run.device).prepare()
    return list(map_threads(call, fits, chain.run.workers))


def curve_and_earlier(
    model: Forecaster, panel: Panel, window: int, chain: Chain, band_days: int, kept: EarlierForecasts
) -> tuple[Array, EarlierForecasts]:
    """The prices of the panel's last day, and the forecasts up to that one. kept: those of an earlier run."""
    with one_thread():
        panel = model.with_features(panel, window)
    past = priced_days(panel)
    fits: list[Callable[[], Array]] = [partial(chain.curves, model, panel, window)]
    if days := _days_to_make_up(kept, past, min(band_days, window // 2)):
        fits.append(partial(held_out_forecasts, model, panel, window, chain, days))
    curves, *held_out = _fitted(fits, model, chain)

    forecasts = _joined(_by_day(curves[-1:], panel), kept.forecasts)
    for made_up in held_out:
        forecasts = _joined(forecasts, _by_day(made_up, past))
    forecasts = forecasts[: pd.Timestamp(panel.last_day)].tail(_KEPT_DAYS)
    # Today's data goes first, as it may correct a price.
    prices = _joined(_by_day(np.where(past.scored[:, None], past.price, np.nan), past), kept.prices)
    prices = prices[: pd.Timestamp(past.last_day)].reindex(forecasts.index)
    return curves[-1], EarlierForecasts(kept.key, forecasts, prices)


def scenarios_around(curve: Array, earlier: EarlierForecasts, lead: int = 1) -> Array | None:
    """The scenarios of a day's curve, (scenarios, periods), or None with too few errors."""
    errors = earlier.errors
    if len(errors) < MIN_DAYS:
        return None
    # Padding for the days in between: only the number of rows matters.
    forecasts = np.vstack([earlier.forecasts.loc[errors.index], np.tile(curve, (lead, 1))])
    return curve + ErrorScenarios(errors.to_numpy(), forecasts, lead).on(len(forecasts) - 1)
