"""A day's prices and battery schedule in real delivery periods."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from thief.arrays import Array
from thief.battery.dispatch import dispatch, papers_battery
from thief.console import say
from thief.errors import InputError, choose
from thief.hierarchy import build_hierarchy, featured_hierarchy
from thief.live.data import WAIT_SECONDS, check_required, current_data, first_day_without_prices, known_day
from thief.live.day import default_day, time_for_downloads, too_late
from thief.live.risk import band, curve_and_scenarios, profit_outlook, spread_outlook
from thief.market.auction import auction_clock
from thief.market.data import EARLY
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
    as_of: str | None = None
    inputs: Sequence[str] = ()
    causes: dict[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    source: str = ""

    @property
    def title(self) -> str:
        market = f"{self.market} (simulated data)" if self.simulated else self.market
        known = f"as of {self.as_of}" if self.as_of else "the paper's convention"
        return f"{market}, {self.day:%A %Y-%m-%d}: {self.model}, {self.hierarchy} hierarchy, {known}"

    @property
    def basis(self) -> list[str]:
        """Lines on what the forecast knew and what it went without."""
        lacking = [f"Without {column}: {cause}." for column, cause in self.causes.items()]
        return [
            *(f"Warning: {warning}" for warning in self.warnings),
            f"Inputs: {', '.join(self.inputs) or 'earlier days only'}.",
            *lacking,
        ]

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


def _only_market(params: Params) -> str:
    if len(params.markets) > 1:
        raise InputError(f"--market: needed, as params.yaml lists several. Valid: {', '.join(params.markets)}.")
    return params.markets[0]


def plan_day(
    params: Params,
    name: str | None,
    *,
    model: str | None,
    hierarchy: str | None,
    day: date | None,
    without: Sequence[str],
    band_days: int,
    require: Sequence[str] = (),
    wait: float = WAIT_SECONDS,
) -> Plan:
    name = name or _only_market(params)
    market = choose(params.market, name, "--market")
    window = choose(params.backtest, name, "--market (its window is under `backtest:`)").window
    model, hierarchy = model or params.models[0], hierarchy or featured_hierarchy(params.hierarchies)
    forecaster = load_model(model, choose(params.model, model, "--model"))
    series = build_hierarchy(hierarchy, market.periods, params.hierarchy.efficiency)

    data = current_data(name, market, day, window, wait=time_for_downloads(market, wait), others=params.market)
    day = day or default_day(market, first_day_without_prices(name, data))
    known = known_day(name, market, data, day, window, without, replay_days=band_days)
    check_required(name, market, data, known, require)
    for note in known.notes:
        say(f"{name}: {note}")
    curve, scenarios = curve_and_scenarios(forecaster, known.panel, series, known.window, params, band_days)

    times = delivery_periods(day, auction_clock(market), market.resolution)
    on_clock = (times.hour * 60 + times.minute) // market.resolution
    delivered = None if scenarios is None else scenarios[:, on_clock]
    local = times.tz_convert(market.timezone)
    periods, profit, trades = _trade(curve[on_clock], delivered, local, market.resolution, params.battery)
    unread = [] if forecaster.reads_early_price or EARLY in market.extra else [EARLY]
    unread += [] if forecaster.reads_neighbours else market.neighbours
    causes = {key: cause for key, cause in known.lacking.items() if key in without or key.split(":")[0] not in unread}
    return Plan(
        market=name,
        day=day,
        model=model,
        hierarchy=hierarchy,
        without=list(causes),
        simulated=data.simulated,
        periods=periods,
        profit=profit,
        trades=trades,
        spreads=spread_outlook(curve, scenarios),
        as_of=market.as_of,
        inputs=[column for column in known.used if column not in unread],
        causes=causes,
        warnings=too_late(market, day),
        source=data.source,
    )
