"""A backtest of reserves. Each day runs its gates in order, and then the day-ahead auction within what was sold."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from thief.assets.battery import Battery
from thief.assets.reserves import Award, most_steps_of
from thief.bidding.awards import by_published_prices
from thief.bidding.offers import make_offers
from thief.bidding.reserve_plan import planner_for
from thief.evaluation.audit import Periods
from thief.evaluation.batteries import WARNING
from thief.evaluation.benchmarks import BASE, ORACLE
from thief.evaluation.days import Key, run_days
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.periods import KEYS
from thief.evaluation.strategies import ORDERS, REAL_BATTERY, RESERVES, strategy_of
from thief.forecasting.forecast import delivered
from thief.forecasting.reserve_prices import ReservePrices
from thief.market.columns import TABLE
from thief.market.delivery import DeliveryDay
from thief.market.reserves import AUCTIONS, FCR, TITLES, blocks_of, by_auction

DAY_AHEAD, ALONE, EVERY_BLOCK, HINDSIGHT = "day_ahead", "day_ahead_alone", "fcr_in_every_block", "hindsight"
MARKETS = [*AUCTIONS, DAY_AHEAD]
AMOUNTS = ["profit", *MARKETS, ALONE, EVERY_BLOCK, HINDSIGHT]
# They begin the names of a product's columns: the MAE of its price's forecast, and that of yesterday's price.
PRICE_ERRORS = ("price_mae.", "yesterdays_mae.")


@dataclass
class _Gates:
    """The mornings of one forecast. notes: for each day that has been run, its warnings and its prices' errors."""

    outcomes: Outcomes
    prices: ReservePrices
    key: Key
    notes: dict[int, dict[str, Any]] = field(default_factory=dict)

    def in_order(self, number: int, battery: Battery) -> list[Award]:
        """Each gate knows the morning's forecast, earlier days' prices, and the results that are out by then."""
        day, products = self.outcomes.day(number), battery.settings.products
        forecast = delivered(day, self.outcomes.morning[self.key][number])
        winning = {product: self.prices.scenarios(product, forecast) for product in products}
        notes = self.notes[number] = {WARNING: []}
        for product, scenarios in winning.items():
            before, actual = self.prices.on_days(product.marginal, product, pd.date_range(end=day.date, periods=2))
            if scenarios is not None and np.isfinite([before, actual]).all():
                for name, guess in zip(PRICE_ERRORS, [np.median(scenarios, axis=0), before], strict=True):
                    notes[name + product.name] = np.abs(guess - actual).mean()

        # For each gate so far: when its result comes out, what was offered, and what was won.
        earlier: list[tuple[str, Sequence[Award], Sequence[Award]]] = []
        for auction, (product, *_) in by_auction(products).items():
            held = [award for out, offered, won in earlier for award in (won if out <= product.gate else offered)]
            offers, warnings = make_offers(forecast, replace(battery, awards=held), auction, winning)
            sold = by_published_prices(auction, offers, self.prices, day.date)
            if sold.known_from == "assumed":
                warnings.append(f"The day lacks its {TITLES[auction]} prices, so nothing counts as sold there.")
            out_at = self.outcomes.published.get(product.marginal, TABLE[product.marginal].out_at)
            won = sold.awards if sold.known_from == "prices" else []
            earlier.append((out_at, [offer.if_won for offer in offers], won))
            notes[WARNING] += warnings
            winning = {later: scenarios for later, scenarios in winning.items() if later.auction != auction}
        return [award for _, _, won in earlier for award in won]

    def in_hindsight(self, number: int, battery: Battery) -> list[Award]:
        """The best choice at all the day's true prices. Each block is paid the winners' mean."""
        day, blocks = self.outcomes.day(number), blocks_of(battery.settings.products)
        paid = [np.nan_to_num(self.prices.published(block.product.average, block, day.date)) for block in blocks]
        one_mw = [Award(block, 1, float(price)) for block, price in zip(blocks, paid, strict=True)]
        income = np.array([award.income(day) for award in one_mw])
        planner = planner_for(delivered(day, self.outcomes.prices[number]), battery, blocks, income)
        for _, plan in planner.attempts():
            awards = [replace(one, mw=float(mw)) for one, mw in zip(one_mw, plan.sold * planner.step_mw, strict=True)]
            if planner.can_hold(awards):
                return awards
        return []


class WithReserves(NamedTuple):
    """days: one row for each, with the profit from each market. periods: as in `Traded`."""

    days: pd.DataFrame
    periods: list[Periods]


def _trade(outcomes: Outcomes, battery: Battery, key: Key) -> WithReserves:
    assert outcomes.reserves
    gates, is_oracle = _Gates(outcomes, outcomes.reserves, key), key[0] == ORACLE
    morning, has_orders = gates.in_hindsight if is_oracle else gates.in_order, battery.settings.orders is not None
    rows: list[dict[str, Any]] = []
    periods: list[Periods] = []
    audit, scenarios = periods if key == outcomes.audited else None, has_orders and not is_oracle
    for bid, settlement in run_days(outcomes, battery, key, scenarios=scenarios, morning=morning, audit=audit):
        row: dict[str, Any] = dict.fromkeys(AUCTIONS, 0.0) | {DAY_AHEAD: settlement.profit}
        row |= gates.notes.get(len(rows), {})
        for award in bid.battery.awards:
            row[award.block.product.auction] += award.income(bid.forecast.day)
        row[WARNING] = " ".join([*row.get(WARNING, []), *bid.warnings]) or None
        rows.append(row | {"profit": sum(row[market] for market in MARKETS)})
    return WithReserves(pd.DataFrame(rows), periods)


def reserve_jobs(outcomes: Outcomes, battery: Battery) -> dict[tuple[str, Key], Callable[[], WithReserves]]:
    """As `trading_jobs`, for a battery that offers reserve. The Oracle's is hindsight."""
    if not battery.settings.products or outcomes.reserves is None:
        return {}
    alone = {key: outcomes.only(key) for key in outcomes.curves}
    alone[ORACLE, BASE] = replace(outcomes, curves={}, spreads={}, ahead={}, morning={})
    return {(RESERVES, key): partial(_trade, own, battery, key) for key, own in alone.items()}


def _fcr_in_every_block(battery: Battery, prices: ReservePrices, day: DeliveryDay) -> float:
    """What the most FCR that the battery can hold earns on a day, at whatever price. It is NaN without that product."""
    real = battery.settings.real
    product = next((product for product in battery.settings.products if product.auction == FCR), None)
    if real is None or product is None:
        return np.nan
    mw = product.step_mw * most_steps_of(product.blocks[0], day, real)
    awards = [Award(block, mw, prices.published(product.average, block, day.date)) for block in product.blocks]
    return float(np.nansum([award.income(day) for award in awards]))


def reserve_rows(
    outcomes: Outcomes, battery: Battery, results: Mapping[tuple[str, Key], Any]
) -> Iterator[pd.DataFrame]:
    """The results of `reserve_jobs`, as rows of the table `reserves`. Those of `trading_jobs` are the comparison."""
    if (hindsight := results.get((RESERVES, (ORACLE, BASE)))) is None or outcomes.reserves is None:
        return
    days = map(outcomes.day, range(len(outcomes.days)))
    shared = {EVERY_BLOCK: [_fcr_in_every_block(battery, outcomes.reserves, day) for day in days]}
    for (kind, key), result in results.items():
        if kind == RESERVES:
            alone = results.get((ORDERS, key), results[REAL_BATTERY, key])
            columns = dict(result.days.items()) | shared | {ALONE: alone.profits, HINDSIGHT: hindsight.days["profit"]}
            yield outcomes.rows(*key, strategy=strategy_of(battery.name, RESERVES), **columns)


def as_trades(reserves: pd.DataFrame, battery: Battery) -> pd.DataFrame:
    """Those rows for the table `trades`, whose totals and intervals then cover all markets together."""
    real = battery.settings.real
    assert real
    trades = reserves[["market", "model", "method", "date", "strategy", "profit", WARNING]]
    each_way = np.sqrt(real.charge_efficiency * real.discharge_efficiency)
    return trades.assign(efficiency=each_way, active=trades["profit"] != 0, oracle=reserves[HINDSIGHT])


def reserve_totals(reserves: pd.DataFrame) -> pd.DataFrame:
    """For each forecast and battery: the sums of the `AMOUNTS`, and the means of the prices' errors."""
    if reserves.empty:
        return reserves
    days = reserves.groupby([*KEYS, "strategy"], sort=False)
    errors = [column for column in reserves if column.startswith(PRICE_ERRORS)]
    return days[AMOUNTS].sum(min_count=1).join(days[errors].mean()).reset_index()
