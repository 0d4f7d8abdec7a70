"""A battery's result in sentences, and what it leaves out."""

import numpy as np
import pandas as pd

from thief.assets.size import on_its_size
from thief.evaluation.intervals import LEVEL
from thief.evaluation.significance import MIN_DAYS
from thief.market.auction import is_coupled
from thief.market.columns import LOAD
from thief.market.data import QUARTER_HOUR_AUCTION
from thief.market.days import describe_days
from thief.market.publication import GATE
from thief.market.reserves import LEFT_OUT
from thief.params import BatteryParams
from thief.report.owner.account import DAYS_A_YEAR, Account


def way_of_trading(account: Account) -> str:
    settings = account.settings
    day_ahead = "orders that let the auction choose the timing" if settings.orders else "a fixed schedule"
    reserves = ", ".join(product.title for product in settings.products)
    return f"{day_ahead}{f' and reserves ({reserves})' if reserves else ''}, from the forecast {account.forecast}"


def _on_the_total(account: Account) -> list[str]:
    total, money = account.total, account.market.currency
    days = "1 day" if total["days"] == 1 else f"{total['days']:,.0f} days"
    sentences = [
        f"In {days} it would have earned {total['profit']:z,.0f} {money}, which is {total['per_mw_year']:z,.0f} for "
        f"each MW and year. The cash before wear is {total['cash']:z,.0f}, from {total['cycles']:,.1f} cycles."
    ]
    if np.isnan(total["low"]):
        return [*sentences, f"Fewer than {MIN_DAYS} days are too few to say how sure that is."]
    return [
        *sentences,
        f"The {LEVEL:.0%} interval of that profit is {total['low']:z,.0f} to {total['high']:z,.0f}. It measures the "
        "luck of these days, and not how the market may change.",
    ]


def _on_single_days(account: Account) -> list[str]:
    sentences, worst, run, best = [], account.worst_day, account.worst_run, account.number_of_best_days
    if not np.isnan(share := account.share_of_best(1)):
        several = f", and the best {best} days made {account.share_of_best(best):.0%}" if best > 1 else ""
        sentences.append(f"The best day, {account.days['profit'].idxmax():%Y-%m-%d}, made {share:.1%} of it{several}.")
    if round(worst.profit, 2) >= 0:
        return [*sentences, f"No day lost money. The worst was {worst.first:%Y-%m-%d}, with {worst.profit:z,.0f}."]
    sentences.append(f"The worst day, {worst.first:%Y-%m-%d}, lost {-worst.profit:,.0f}.")
    if run.first == run.last:
        return [*sentences, "No run of days lost more."]
    return [*sentences, f"The worst run of days, {run.first:%Y-%m-%d} to {run.last:%Y-%m-%d}, lost {-run.profit:,.0f}."]


def findings(account: Account) -> list[str]:
    if not account.days.any(axis=None):
        return ["It never traded, so it earned nothing. Check its cost_per_mwh, its fees and its limits."]
    return _on_the_total(account) + (_on_single_days(account) if len(account.days) > 1 else [])


def _on_the_test(account: Account) -> list[str]:
    market, days, sentences = account.market_settings, pd.DatetimeIndex(account.days.index), []
    if account.market.simulated:
        sentences.append("The prices are simulated, so these figures say nothing of a real market.")
    if market.as_of is None or market.as_of >= GATE:
        sentences.append(
            "The forecasts knew inputs that come out after the auction has closed, so real bids would have earned "
            "less. Set the market's as_of to a time before 12:00."
        )
    if market.resolution == 60 and is_coupled(market):
        averaged = (days >= pd.Timestamp(QUARTER_HOUR_AUCTION)).sum()
        these = f" On {averaged} of its days it averages them." if averaged else ""
        sentences.append(
            f"This test is in hours, but the auction has traded quarter-hours since October 2025.{these} In Germany in "
            "that month, hours understate the perfect profit by about 25% for one hour of storage and by 15% for four, "
            "so they favour the longer battery."
        )
    if len(unscored := pd.date_range(account.test.start, account.test.end).difference(days)):
        sentences.append(f"Days without prices are left out: {describe_days(unscored)}.")
    if len(days) < int(DAYS_A_YEAR):
        sentences.append(
            "The test is shorter than a year. So a figure for a year assumes that all seasons are alike, and the "
            "interval is too narrow if these days had no price spike."
        )
    return sentences


def _on_costs(account: Account) -> list[str]:
    real, money = account.real, account.market.currency
    wear = f"Wear is {real.cost_per_mwh:g} {money} for each MWh taken from the store, and the investment is left out."
    if real.cost_per_mwh == BatteryParams().cost:
        wear = (
            f"The wear of {real.cost_per_mwh:g} {money}/MWh is the paper's cost, which includes the investment. If you "
            "count that apart, use the cash before wear, or better set cost_per_mwh to the wear alone."
        )
    impact = on_its_size(real, account.market.panel.curves.get(LOAD)) or ["We assume that no order moves the price."]
    if real.price_impact:
        impact = [f"The battery moves the price by {real.price_impact:g} {money}/MWh for each GW, by your estimate."]
    return [wear, *impact]


def left_out(account: Account) -> list[str]:
    """What must be read beside its figures."""
    sentences = [*_on_the_test(account), *_on_costs(account), "Ageing, outages and intraday trading are not modelled."]
    if account.settings.orders:
        sentences.append("The auction never rejects a block whose price is met, although a real one may.")
    if account.settings.site:
        sentences.append(f"The profit is what the battery adds to the site in {account.settings.site}.")
    return [*sentences, *([LEFT_OUT] if account.settings.products else [])]
