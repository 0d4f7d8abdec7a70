"""A day's prices and battery schedule in real delivery periods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from thief.artifacts import paths
from thief.assets.charge import FROM_PARAMS, StartingCharge, with_room_for
from thief.assets.day import TradingDay
from thief.forecasting.chain import estimator_and_method
from thief.hierarchy import Series
from thief.known.availability import first_day_without_prices
from thief.known.checks import checked, naming_rejections, rejections_between
from thief.known.day import check_required, known_day
from thief.live.ahead import forecast_ahead
from thief.live.bid import Bid, make_bid
from thief.live.data import WAIT_SECONDS, current_data
from thief.live.day import (
    auction_time,
    default_day,
    on_resolution,
    refuse_closed_day,
    time_for_downloads,
    tomorrow,
    too_late,
    without_open_auctions,
)
from thief.live.job import Job, check_horizon
from thief.live.midnight import site_notes, site_warnings, with_planned_end
from thief.live.risk import band, curve_and_scenarios, profit_outlook, spread_outlook
from thief.live.trading import generation_columns, trading_day
from thief.live.warnings import far_outside_window, on_inputs
from thief.market.auction import real_periods
from thief.market.columns import EARLY, PRICE, split_key
from thief.market.data import EUR, MarketData, market_label
from thief.market.limits import price_limits, require_limits
from thief.models import load_model
from thief.models.base import Forecaster
from thief.params import BatteryParams
from thief.support.arrays import Array
from thief.support.console import say

# A share of the capacity.
_REST_WORTH_A_NOTE = 0.005


@dataclass(frozen=True)
class Plan:
    """`periods` is indexed by real time. docs/formats.md describes the tables.

    `periods`, `profit` and `trades` are those of the fixed schedule. `bid` holds the orders, if they were asked for.
    `warnings` need a person's attention, `notes` are on the schedule, and `data_notes` on what was done to the data.
    `ahead` has the further days' prices and bands. `trading` is the battery's day, with its charge at midnight.
    """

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
    notes: Sequence[str] = ()
    currency: str = EUR
    bid: Bid | None = None
    data_notes: Sequence[str] = ()
    start_soc: float | None = None
    charge: StartingCharge = FROM_PARAMS
    ahead: pd.DataFrame | None = None
    trading: TradingDay | None = None
    ends_free: bool = False

    @property
    def end_soc(self) -> float | None:
        """The charge at which a real battery is to end the day."""
        return None if self.start_soc is None or self.trading is None else self.trading.battery.end

    @property
    def all_periods(self) -> pd.DataFrame:
        """`periods`, and below them those of the further days, which have a `lead` but no schedule."""
        return self.periods if self.ahead is None else pd.concat([self.periods.assign(lead=1), self.ahead])

    @property
    def title(self) -> str:
        market = market_label(self.market, self.currency, simulated=self.simulated)
        known = f"as of {self.as_of}" if self.as_of else "the paper's convention (every input counts as known)"
        return f"{market}, {self.day:%A %Y-%m-%d}: {self.model}, {self.hierarchy} hierarchy, {known}"

    @property
    def cautions(self) -> list[str]:
        return [*(f"Warning: {warning}" for warning in self.warnings), *(f"Note: {note}" for note in self.notes)]

    @property
    def basis(self) -> list[str]:
        """Lines on what the forecast knew and what it went without, and on how exact its schedule is."""
        lines = [*self.cautions, f"Inputs: {', '.join(self.inputs) or 'earlier days only'}."]
        lines += [f"Without {column}: {cause}." for column, cause in self.causes.items()]
        if self.start_soc is not None:
            lines.append(f"The battery starts at a charge of {self.start_soc:.4g}, {self.charge.in_words}.")
        if self.ends_free:
            lines.append(f"It should hold a charge of {self.end_soc:.4g} at midnight, for the day after.")
        step_gap = round(self.profit.get("step_gap", 0), 2)
        if step_gap:
            lines.append(
                "Volumes are in whole steps (step_mw). A better schedule in such steps could add at most "
                f"{step_gap:,.2f} {self.currency}."
            )
        return lines

    @property
    def outlook(self) -> str:
        text = "Expected profit: {expected_profit:z,.2f} {currency}"
        if self.bid:
            text = "Expected profit of the fixed schedule: {expected_profit:z,.2f} {currency}"
        if "scenarios" in self.profit and len(self.trades):
            text += ". In {scenarios} scenarios: 90% band {low_profit:z,.0f} to {high_profit:z,.0f}, "
            text += "chance of loss {loss_chance:.0%}"
        return text.format(**self.profit, currency=self.currency)

    @property
    def on_orders(self) -> list[str]:
        """Sentences on the orders, if there are any."""
        return self.bid.in_words(self.currency) if self.bid else []


def _trade(
    prices: Array, scenarios: Array | None, times: pd.DatetimeIndex, day: TradingDay
) -> tuple[pd.DataFrame, dict[str, float], pd.DataFrame]:
    """A plan's periods, profit and trades."""
    schedule = day.best_schedule(prices)
    flows = {"charge_mw": schedule.charge_mw, "discharge_mw": schedule.discharge_mw, "stored_mwh": schedule.stored_mwh}
    trips = list(schedule.round_trips())
    trades = pd.DataFrame([profit_outlook(part, prices, scenarios) for *_, part in trips])
    trades.insert(0, "start", times[[first for first, _, _ in trips]])
    trades.insert(1, "end", times[[last for _, last, _ in trips]] + pd.Timedelta(hours=day.hours_per_period))
    periods = pd.DataFrame(
        {"forecast": prices, **flows, **band(scenarios), **generation_columns(schedule, prices)}, index=times
    )
    count = {} if scenarios is None else {"scenarios": len(scenarios)}
    gap = {"step_gap": schedule.gap} if schedule.step_mwh else {}
    return periods, profit_outlook(schedule, prices, scenarios) | count | gap, trades


def _leftover_charge_note(periods: pd.DataFrame, battery: BatteryParams) -> list[str]:
    real = battery.real
    if real is None or real.ends_free:
        return []
    last = periods["stored_mwh"].iloc[-1] / real.capacity_mwh
    if abs(last - real.end) <= _REST_WORTH_A_NOTE:
        return []
    return [
        f"Volumes are in whole steps (step_mw), so the day ends at a charge of {last:.3f}, not {real.end:g}. The next "
        "day starts from that charge."
    ]


def _method(job: Job) -> tuple[Forecaster, Series]:
    params = job.params
    (model,), (hierarchy,) = params.models, params.hierarchies
    variant = params.variant(hierarchy)
    estimator_and_method(variant)
    return load_model(model, params.model[model]), variant.hierarchy.series(job.market.periods)


def _trading_day(job: Job, day: date, currency: str | None, lead: int = 1) -> TradingDay:
    """The day of the job's battery. Where orders are asked for, it trades in the exchange's steps."""
    times, _ = real_periods(day, job.market)
    limits = price_limits(job.market, day, currency)
    trading = trading_day(times, job.market.resolution, job.params.battery, limits, job.site, lead)
    trading = with_room_for(job.charge.leeway, trading)
    if not job.with_orders:
        return trading
    require_limits(trading.limits, job.name)
    return trading.in_steps()


def _no_scenarios_note(bid: Bid | None, scenarios: Array | None, battery: BatteryParams) -> list[str]:
    if bid and battery.orders and scenarios is None:
        return [
            "Without bands, the fixed schedule is bid: choosing groups of orders needs the price scenarios that come "
            "with the bands."
        ]
    return []


def data_for(job: Job, *, wait: float = WAIT_SECONDS, raw: Path = paths.RAW) -> MarketData:
    # A mistake in the settings should not show only after minutes of downloads.
    _method(job)
    check_horizon(job)
    _trading_day(job, job.day or tomorrow(job.market), None)
    wait = time_for_downloads(job.market, wait)
    data = current_data(
        job.name, job.market, job.day, job.window, wait=wait, others=job.params.market, raw=raw, horizon=job.horizon
    )
    return _sound(data, job)


def _sound(data: MarketData, job: Job) -> MarketData:
    return without_open_auctions(checked(data, job.name, job.market), job.market)


def day_for(job: Job, data: MarketData) -> date:
    """The delivery day. Where a bid depends on it, it is an error if no day is given and the next cannot be bid on."""
    if job.day:
        return job.day
    with naming_rejections(data, date.min, date.max):
        day = default_day(job.market, first_day_without_prices(job.name, data))
    if job.must_be_in_time:
        refuse_closed_day(job.name, job.market, data, day)
    return day


def plan_from(data: MarketData, job: Job, *, tell: Callable[[str], None] = say) -> Plan:
    """`tell` gets the notes on the data."""
    name, market, params, (forecaster, series) = job.name, job.market, job.params, _method(job)
    check_horizon(job)
    data = _sound(data, job)
    day, moment = day_for(job, data), auction_time(market)
    known = known_day(
        name, market, data, day, job.window, job.without, replay_days=job.band_days, moment=moment, days=job.horizon
    )
    with naming_rejections(data, day - timedelta(known.panel.horizon), day):
        check_required(name, market, data, known, job.require)
    for note in known.notes:
        if note not in known.warnings:
            tell(f"{name}: {note}")
    trading = _trading_day(job, day, data.currency)
    curve, scenarios = curve_and_scenarios(forecaster, known.panel, series, known.window, params, job.band_days)
    far_out = far_outside_window(curve, known.panel)
    curve = trading.limits.clip(curve)
    scenarios = None if scenarios is None else trading.limits.clip(scenarios)
    ahead = forecast_ahead(forecaster, known.further, series, known.window, job, scenarios, data.currency)

    times, on_clock = real_periods(day, market)
    ends_free, following = trading.battery.ends_free, None
    if ends_free and ahead is not None:
        second_day = _trading_day(job, day + timedelta(1), data.currency, lead=2)
        following = second_day, ahead.loc[ahead["lead"] == 2, "forecast"].to_numpy()
    trading, on_end = with_planned_end(trading, curve[on_clock], following)
    delivered = None if scenarios is None else scenarios[:, on_clock]
    periods, profit, trades = _trade(curve[on_clock], delivered, times, trading)
    bid = make_bid(curve[on_clock], delivered, times, trading, params.battery.orders) if job.with_orders else None
    notes = on_resolution(market, known.panel) + _no_scenarios_note(bid, scenarios, params.battery)
    notes += site_notes(job, trading)
    if not (bid and bid.has_blocks) and not on_end:
        notes += _leftover_charge_note(periods, params.battery)
    unread = [] if forecaster.reads_early_price or EARLY in market.extra else [EARLY]
    unread += [] if forecaster.reads_neighbours else market.neighbours
    causes = {key: why for key, why in known.lacking.items() if key in job.without or split_key(key)[0] not in unread}
    warnings = too_late(market, day) + on_inputs(known, causes, is_open=not too_late(market, day))
    warnings += [note for note in rejections_between(data, day, date.max, PRICE) if note not in warnings]
    return Plan(
        market=name,
        day=day,
        model=params.models[0],
        hierarchy=params.hierarchies[0],
        without=list(causes),
        simulated=data.simulated,
        periods=periods,
        profit=profit,
        trades=trades,
        spreads=spread_outlook(curve, scenarios),
        as_of=market.as_of,
        inputs=[column for column in known.used if column not in unread],
        causes=causes,
        warnings=[*warnings, *far_out, *job.charge.warnings, *on_end, *site_warnings(job, times)],
        source=data.source,
        currency=data.currency or EUR,
        notes=notes,
        bid=bid,
        data_notes=known.notes,
        start_soc=params.battery.real.start if params.battery.real else None,
        charge=job.charge,
        ahead=ahead,
        trading=trading,
        ends_free=ends_free,
    )
