"""A forecast: one market's prices for one delivery day, with their band and scenarios. It knows no battery."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from thief.forecasting.scenarios import BAND, quantiles
from thief.hierarchy import differences_only, spreads
from thief.market.delivery import DeliveryDay
from thief.support.arrays import Array


@dataclass(frozen=True)
class Basis:
    """What a forecast was made from, and what a person should know of it. docs/formats.md describes each field."""

    model: str = ""
    hierarchy: str = ""
    as_of: str | None = None
    inputs: Sequence[str] = ()
    causes: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    data_notes: Sequence[str] = ()
    source: str = ""
    simulated: bool = False


@dataclass(frozen=True)
class Forecast:
    """The prices that are expected in a day's real periods, (periods,).

    scenarios: equally likely prices, (scenarios, periods). band: each period's `low` and `high`, if there is one.
    further: the forecasts of the days after it. spreads: the table of `spread_outlook`, for a forecast of ours.
    """

    day: DeliveryDay
    prices: Array
    scenarios: Array | None = None
    band: Mapping[str, Array] = field(default_factory=dict)
    further: Sequence["Forecast"] = ()
    spreads: pd.DataFrame = field(default_factory=pd.DataFrame)
    basis: Basis = field(default_factory=Basis)

    @property
    def periods(self) -> pd.DataFrame:
        """The `forecast` and its band, by time."""
        return pd.DataFrame({"forecast": self.prices, **self.band}, self.day.times)

    @property
    def ahead(self) -> pd.DataFrame | None:
        """The `periods` of the further days, with their `lead`. They have a band only if each of them has one."""
        days = [day.periods.assign(lead=lead) for lead, day in enumerate(self.further, 2)]
        return pd.concat(days, join="inner").filter(["lead", "forecast", "low", "high"]) if days else None


def delivered(day: DeliveryDay, curve: Array, scenarios: Array | None = None) -> Forecast:
    """The forecast for a day's real periods and within its price limits, from prices on the fixed clock."""

    def in_periods(prices: Array) -> Array:
        # Rounded as in the record, so that a bid from there is the same as one made at once.
        return day.limits.clip(prices).take(day.on_clock, axis=-1).round(6)

    return Forecast(day, in_periods(curve), None if scenarios is None else in_periods(scenarios))


def band(scenarios: Array | None) -> dict[str, Array]:
    """`low` and `high` of each column, or nothing without scenarios."""
    return {} if scenarios is None else dict(zip(("low", "high"), quantiles(scenarios, BAND), strict=True))


def spread_outlook(curve: Array, scenarios: Array | None) -> pd.DataFrame:
    """The `name`, `forecast` and band of each spread between two hours, on the fixed clock."""
    pairs = differences_only(spreads(len(curve)))
    bands = band(None if scenarios is None else scenarios @ pairs.weights.T)
    return pd.DataFrame({"name": pairs.names, "forecast": pairs.weights @ curve, **bands})
