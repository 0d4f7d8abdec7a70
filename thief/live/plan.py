"""A day's prices and battery schedule in real delivery periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from thief.arrays import Array
from thief.battery.dispatch import dispatch, papers_battery
from thief.console import say
from thief.errors import choose
from thief.hierarchy import build_hierarchy
from thief.live.curve import forecast_curves
from thief.live.data import current_data, first_day_without_prices, panel_for
from thief.live.risk import band, profit_outlook, recent_error_scenarios, spread_outlook
from thief.models import load_model
from thief.params import BatteryParams, Params


@dataclass(frozen=True)
class Plan:
    """`periods` is indexed by real time. docs/forecast.md describes the tables."""

    market: str
    day: date
    model: str
    hierarchy: str
    without: Sequence[str]
    simulated: bool
    periods: pd.DataFrame
    profit: dict[str, float]
    trades: pd.DataFrame
    spreads: pd.DataFrame

    @property
    def title(self) -> str:
        market = f"{self.market} (simulated data)" if self.simulated else self.market
        without = f" without {' and '.join(self.without)}" if self.without else ""
        return f"{market}, {self.day:%A %Y-%m-%d}: {self.model}{without}, {self.hierarchy} hierarchy"

    @property
    def outlook(self) -> str:
        text = "Expected profit: {expected_profit:z,.2f} EUR"
        if "scenarios" in self.profit and len(self.trades):
            text += ". In {scenarios} scenarios: 90% band {low_profit:z,.0f} to {high_profit:z,.0f}, "
            text += "chance of loss {loss_chance:.0%}"
        return text.format(**self.profit)


def delivery_periods(day: date, timezone: str, resolution: int) -> pd.DatetimeIndex:
    """The starts of the day's real periods: 23 or 25 hours when the clock changes."""
    midnights = pd.date_range(day, periods=2).tz_localize(timezone, ambiguous=[True, True], nonexistent="shift_forward")
    return pd.date_range(*midnights, freq=f"{resolution}min", inclusive="left", name="time")


def _trade(
    prices: Array, scenarios: Array | None, times: pd.DatetimeIndex, resolution: int, battery: BatteryParams
) -> tuple[pd.DataFrame, dict[str, float], pd.DataFrame]:
    """A plan's periods, profit and trades."""
    real = battery.real or papers_battery(max(battery.efficiencies), battery.cost, resolution / 60)
    schedule = dispatch(prices, resolution / 60, real)
    flows = {"charge_mw": schedule.charge_mw, "discharge_mw": schedule.discharge_mw, "stored_mwh": schedule.stored_mwh}
    trips = list(schedule.round_trips())
    trades = pd.DataFrame([profit_outlook(part, prices, scenarios) for *_, part in trips])
    trades.insert(0, "start", times[[first for first, _, _ in trips]])
    trades.insert(1, "end", times[[last for _, last, _ in trips]] + pd.Timedelta(minutes=resolution))
    periods = pd.DataFrame({"forecast": prices, **flows, **band(scenarios)}, index=times)
    count = {} if scenarios is None else {"scenarios": len(scenarios)}
    return periods, profit_outlook(schedule, prices, scenarios) | count, trades


def plan_day(
    params: Params,
    name: str,
    *,
    model: str | None,
    hierarchy: str | None,
    day: date | None,
    without: Sequence[str],
    band_days: int,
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
    (curve,) = forecast_curves(forecaster, panel, series, window, params)
    errors = recent_error_scenarios(forecaster, panel, series, window, params, band_days) if band_days else None
    scenarios = None if errors is None else curve + errors

    times = delivery_periods(day, market.timezone, market.resolution)
    on_clock = (times.hour * 60 + times.minute) // market.resolution
    delivered = None if scenarios is None else scenarios[:, on_clock]
    trading = _trade(curve[on_clock], delivered, times, market.resolution, params.battery)
    return Plan(name, day, model, hierarchy, without, data.simulated, *trading, spread_outlook(curve, scenarios))
