"""A day's prices and battery schedule in real delivery periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from thief.battery.dispatch import dispatch, papers_battery
from thief.console import say
from thief.errors import choose
from thief.hierarchy import build_hierarchy
from thief.live.curve import forecast_curve
from thief.live.data import current_data, first_day_without_prices, panel_for
from thief.models import load_model
from thief.params import Params


@dataclass(frozen=True)
class Plan:
    """periods: indexed by real time; `forecast`, `charge_mw`, `discharge_mw` and `stored_mwh`."""

    market: str
    day: date
    model: str
    hierarchy: str
    without: Sequence[str]
    simulated: bool
    periods: pd.DataFrame
    expected_profit: float

    @property
    def title(self) -> str:
        market = f"{self.market} (simulated data)" if self.simulated else self.market
        without = f" without {' and '.join(self.without)}" if self.without else ""
        return f"{market}, {self.day:%A %Y-%m-%d}: {self.model}{without}, {self.hierarchy} hierarchy"

    @property
    def outlook(self) -> str:
        return f"Expected profit: {self.expected_profit:,.2f} EUR"


def delivery_periods(day: date, timezone: str, resolution: int) -> pd.DatetimeIndex:
    """The starts of the day's real periods: 23 or 25 hours when the clock changes."""
    midnights = pd.date_range(day, periods=2).tz_localize(timezone, ambiguous=[True, True], nonexistent="shift_forward")
    return pd.date_range(*midnights, freq=f"{resolution}min", inclusive="left", name="time")


def plan_day(
    params: Params, name: str, *, model: str | None, hierarchy: str | None, day: date | None, without: Sequence[str]
) -> Plan:
    market = choose(params.market, name, "--market")
    window = choose(params.backtest, name, "--market (its window is under `backtest:`)").window
    model = model or params.models[0]
    hierarchy = hierarchy or ("spread" if "spread" in params.hierarchies else params.hierarchies[-1])
    forecaster = load_model(model, choose(params.model, model, "--model"))
    series = build_hierarchy(hierarchy, market.periods, params.hierarchy.efficiency)

    data = current_data(name, market, day, window)
    day = day or first_day_without_prices(name, data)
    panel, notes = panel_for(name, market, data, day, window, without)
    for note in notes:
        say(f"{name}: {note}")
    curve = forecast_curve(forecaster, panel, series, window, params)

    times = delivery_periods(day, market.timezone, market.resolution)
    prices = curve[(times.hour * 60 + times.minute) // market.resolution]
    hours_per_period, battery = market.resolution / 60, params.battery
    real = battery.real or papers_battery(max(battery.efficiencies), battery.cost, hours_per_period)
    schedule = dispatch(prices, hours_per_period, real)
    flows = {"charge_mw": schedule.charge_mw, "discharge_mw": schedule.discharge_mw, "stored_mwh": schedule.stored_mwh}
    periods = pd.DataFrame({"forecast": prices, **flows}, index=times)
    return Plan(name, day, model, hierarchy, without, data.simulated, periods, float(schedule.profit(prices)))
