"""Temperature as a load, for a market that has no load forecast.

Trees cannot go beyond the temperatures that they were trained on. As a load, a cold spell moves prices along the
supply curve, as a lull in the wind does.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thief.hierarchy import Series
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.market.columns import LOAD, RENEWABLES, TEMPERATURE
from thief.models.base import Forecaster
from thief.models.composite import Composite
from thief.models.inputs.curve import usual_variation
from thief.models.inputs.days import curve_or_zero, recent_mean, today
from thief.support.arrays import Array

# °C. The usual base of heating degree days.
_HEATING_BELOW = 15.5
# The half-life in days of the usual values, from which prices, wind and heating depart.
_USUAL = 14
# Days ahead, models follow a change of weather too timidly. So each degree adds this share of the prices' variation,
# from so many days ahead on. Chosen on Finland from January to May 2025.
_PER_DEGREE, _IN_FULL_FROM = 0.03, 5


def _heating_degrees(temperature: Array) -> Array:
    """Of each day's mean, as buildings are slow to cool."""
    return np.maximum(_HEATING_BELOW - temperature.mean(axis=1, keepdims=True), 0) * np.ones_like(temperature)


def mw_per_degree(panel: Panel, window: int) -> float:
    """The renewables whose loss raised the training days' prices as much as one degree of cold did."""
    if RENEWABLES not in panel.curves:
        return 100.0
    days = slice(0, LAGS + window)
    prices, renewables = panel.price[days], panel.published(RENEWABLES, panel.curves[RENEWABLES])[days]
    heating = _heating_degrees(panel.published(TEMPERATURE, panel.extra[TEMPERATURE]))[days]
    tamed = np.arcsinh((prices - np.median(prices)) / usual_variation(prices.ravel()))
    daily = np.column_stack([each.mean(axis=1) for each in (tamed, renewables, heating)])
    unusual = daily - recent_mean(daily, _USUAL)
    (per_mw, per_degree), *_ = np.linalg.lstsq(unusual[:, 1:], unusual[:, 0])
    return round(max(per_degree, 0) / -per_mw) if per_mw < 0 else 0.0


def _push_of_the_cold(panel: Panel) -> Array:
    """What is added to each day's prices for being colder than the last weeks were: (rows, periods)."""
    usual = panel.past(TEMPERATURE).running(lambda days: recent_mean(_heating_degrees(days), _USUAL))
    colder = today(_heating_degrees(panel.extra[TEMPERATURE])) - usual
    last_weeks = (panel.past_prices.before(row, 2 * _USUAL).ravel() for row in range(LAGS, len(panel)))
    variation = np.array([[usual_variation(prices)] for prices in last_weeks])
    return _PER_DEGREE * min((panel.lead - 1) / (_IN_FULL_FROM - 1), 1) * variation * colder


def _lacks_a_load(panel: Panel) -> bool:
    return TEMPERATURE in panel.extra and LOAD not in panel.curves


class WithHeating(Composite):
    """Its `model` sees the load that heating causes, in place of the temperature, if the market has no other load."""

    model: Forecaster

    @property
    def parts(self) -> Sequence[Forecaster]:
        return [self.model]

    def with_features(self, panel: Panel, window: int) -> Panel:
        # That load differs between refits, so they share no features.
        return panel if _lacks_a_load(panel) else self.model.with_features(panel, window)

    def predict_jointly(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        model = self.model.on(self.device)
        if not _lacks_a_load(panel):
            return model.predict_groups(panel, groups, window)
        slope, extra, earlier = mw_per_degree(panel, window), dict(panel.extra), dict(panel.earlier)
        # Some inputs are shares of the load, so it must not fall to zero in summer.
        base = curve_or_zero(panel, RENEWABLES)[: LAGS + window].max() + slope
        load = base + slope * _heating_degrees(extra.pop(TEMPERATURE))
        past_load = {}
        if TEMPERATURE in earlier:
            past_load[LOAD] = base + slope * _heating_degrees(earlier.pop(TEMPERATURE))
        heated = replace(panel, curves={LOAD: load, **panel.curves}, extra=extra, earlier=earlier | past_load)
        predictions = model.predict_groups(heated, groups, window)
        if panel.lead == 1:
            # Today's prices already hold most of tomorrow's cold, so a fit without it has half the say.
            unheated = model.predict_groups(replace(panel, extra=extra, earlier=earlier), groups, window)
            return [(one + other) / 2 for one, other in zip(predictions, unheated, strict=True)]
        # Where cold has not raised prices, it is not made to.
        push = _push_of_the_cold(panel).T * (slope > 0)
        return [own + series.weights @ push for own, series in zip(predictions, groups, strict=True)]
