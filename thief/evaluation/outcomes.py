"""What is scored: a market's prices and forecasts, checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from thief.forecasting.reserve_prices import ReservePrices
from thief.hierarchy import hours, spreads
from thief.market.delivery import DeliveryDay, day_without_clock
from thief.market.limits import NO_LIMITS, PriceLimits
from thief.support.arrays import Array
from thief.support.errors import InputError


@dataclass(frozen=True)
class Outcomes:
    """A market's scored days, what happened on them and what was forecast.

    days: (days,) datetime64, ascending. prices: (days, periods).
    curves: (model, method) -> (days, periods). Skill is measured against the model's method `base`.
    spreads: model -> (days, spreads), direct forecasts in the order of `thief.hierarchy.spreads`.
    first_minute: the minutes after local midnight at which the auction's day starts.
    delivery: each date's real periods and price limits. A date that it lacks has 24 hours and no limits.
    training: model -> its forecasts and their errors on the last training days, both (days, periods).
    ahead: lead -> the `curves` of the same delivery days, for each lead from 2 on.
    bands: (model, lead) -> how far its own band reaches below and above, (days, 2, periods), or NaN.
    training_bands: model -> the same on its `training` days.
    reserves: their prices, where a battery offers any. morning: the `curves` as they stood before their gates.
    published: when each of those prices comes out, where the user has said so.
    audited: the forecast for which each battery's periods are kept.
    """

    market: str
    days: Array
    prices: Array
    curves: Mapping[tuple[str, str], Array]
    spreads: Mapping[str, Array] = field(default_factory=dict)
    first_minute: int = 0
    delivery: Mapping[date, DeliveryDay] = field(default_factory=dict)
    training: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    ahead: Mapping[int, Mapping[tuple[str, str], Array]] = field(default_factory=dict)
    bands: Mapping[tuple[str, int], Array] = field(default_factory=dict)
    training_bands: Mapping[str, Array] = field(default_factory=dict)
    reserves: ReservePrices | None = None
    morning: Mapping[tuple[str, str], Array] = field(default_factory=dict)
    published: Mapping[str, str] = field(default_factory=dict)
    audited: tuple[str, str] | None = None

    def __post_init__(self) -> None:
        if not len(self.days):
            raise InputError(f"{self.market}: no test day has all its prices. Change backtest.{self.market}.")
        periods = self.prices.shape[-1]
        names = hours(periods).names
        self._check("the prices", self.prices, names)
        for (model, method), curve in self.curves.items():
            self._check(f"the {model} {method} forecasts", curve, names)
        for lead, curves in self.ahead.items():
            for (model, method), curve in curves.items():
                self._check(f"the {model} {method} forecasts for {lead} days ahead", curve, names)
        for (model, method), curve in self.morning.items():
            self._check(f"the morning's {model} {method} forecasts", curve, names)
        for model, values in self.spreads.items():
            self._check(f"the {model} spread forecasts", values, spreads(periods).names)

    def _check(self, what: str, values: Array, names: Sequence[str]) -> None:
        if values.shape != (shape := (len(self.days), len(names))):
            raise InputError(f"{self.market}: {what} have shape {values.shape}. Give {shape}: days by series.")
        if len(bad := np.argwhere(~np.isfinite(values))):
            row, column = bad[0]
            raise InputError(
                f"{self.market}: {what} hold {values[row, column]} on {pd.Timestamp(self.days[row]):%Y-%m-%d}, "
                f"series {names[column]} ({len(bad)} in all). Make them again, or end the test period before that day."
            )

    def only(self, key: tuple[str, str]) -> "Outcomes":
        """With that one forecast, which is all that a job in another process needs."""
        ahead = {lead: {key: curves[key]} for lead, curves in self.ahead.items()}
        morning = {key: self.morning[key]} if self.morning else {}
        return replace(self, curves={key: self.curves[key]}, spreads={}, ahead=ahead, morning=morning)

    def day(self, number: int) -> DeliveryDay:
        day = self.days[number].astype("datetime64[D]").item()
        return self.delivery.get(day) or day_without_clock(self.market, day, self.prices.shape[1], self.first_minute)

    def limits_on(self, number: int) -> PriceLimits:
        return self.day(number).limits if self.delivery else NO_LIMITS

    def within_limits(self, curves: Array) -> Array:
        """Prices for each day, (days, periods), cut off at that day's floor and cap."""
        return np.array([self.limits_on(day).clip(curve) for day, curve in enumerate(curves)])

    def rows(self, model: str, method: str, /, **columns: object) -> pd.DataFrame:
        """One row a day."""
        dates = self.days.astype("datetime64[ms]")
        return pd.DataFrame({"market": self.market, "model": model, "method": method, "date": dates, **columns})
