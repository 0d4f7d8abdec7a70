"""A bid: one battery's orders for one day. The backtest, the daily run and Python all make it here."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

from thief.assets.battery import Battery
from thief.assets.charge import with_room_for
from thief.assets.day import TradingDay
from thief.assets.midnight import plan_to_midnight
from thief.assets.schedules.schedule import Schedule
from thief.auction.orders import Order, plain_orders
from thief.bidding.strategy import choose_orders
from thief.forecasting.forecast import Forecast
from thief.market.delivery import DeliveryDay
from thief.market.limits import require_limits
from thief.support.errors import InputError, Setting


@dataclass(frozen=True)
class Bid:
    """The orders of a `battery`, and the `forecast` that they were made from.

    id: the same for the same orders of the same battery, day and charge.
    trading: the battery's day, with the charge at which it is to end. schedule: the fixed one, at the forecast prices.
    orders: None if the schedule alone was asked for. warnings: those that the forecast does not have.
    """

    id: str
    forecast: Forecast
    battery: Battery
    trading: TradingDay
    schedule: Schedule
    orders: Sequence[Order] | None
    warnings: Sequence[str] = ()

    @property
    def schedule_as_orders(self) -> list[Order]:
        return plain_orders(self.schedule.purchases_mw, self.trading.limits)

    @property
    def orders_bid(self) -> Sequence[Order]:
        """What goes to the auction: the orders, or without any the fixed schedule."""
        return self.schedule_as_orders if self.orders is None else self.orders

    @property
    def chose_its_end(self) -> bool:
        """Whether the charge at midnight was the bid's choice, as it was free or out of reach."""
        real = self.battery.settings.real
        return real is not None and (real.ends_free or self.trading.battery.end != real.end)


def _day_to_bid(battery: Battery, day: DeliveryDay, with_orders: bool, lead: int = 1) -> TradingDay:
    """A battery that has orders trades in the exchange's steps, also in its fixed schedule."""
    trading = with_room_for(battery.charge.leeway, battery.trading_day(day, lead))
    if not with_orders:
        return trading
    require_limits(day.limits, day.market)
    return trading.in_steps()


def check_battery(battery: Battery, day: DeliveryDay, horizon: int, *, with_orders: bool = False) -> None:
    """Refuse a battery that could not bid from a forecast of so many days, before any time is spent on one."""
    if battery.ends_free and horizon < 2:
        raise InputError(
            Setting("battery.real.end_soc"),
            ": `free` chooses the charge at midnight from the next day's forecast, so it needs a horizon of 2 or "
            "more. Set ",
            Setting(f"backtest.{day.market}.horizon"),
            " to 2, or give two days of your own forecast.",
        )
    _day_to_bid(battery, day, with_orders or battery.settings.orders is not None)


def _id_of(day: DeliveryDay, battery: Battery, trading: TradingDay, orders: Sequence[Order]) -> str:
    """It begins with a letter, or a spreadsheet would take some for numbers."""
    terms = [(order.side, int(order.first), *map(float, (order.limit_price, *order.volumes_mw))) for order in orders]
    content_mwh = round(float(trading.battery.start * trading.battery.capacity_mwh), 6)
    made_for = day.times[0].value, day.resolution, battery.name, content_mwh
    return "b" + hashlib.sha256(repr([made_for, terms]).encode()).hexdigest()[:7]


def _named_after(bid_id: str, orders: Sequence[Order]) -> list[Order]:
    """With the id before each name, so that a result shows which bid it is for."""

    def named(name: str) -> str:
        return name and f"{bid_id}-{name}"

    return [
        replace(
            order, name=named(order.name), group=named(order.group), loop=named(order.loop), parent=named(order.parent)
        )
        for order in orders
    ]


def make_bid(forecast: Forecast, battery: Battery, *, with_orders: bool = False) -> Bid:
    """The battery's fixed schedule, and its orders if it has `orders` among its settings or they are asked for."""
    day, rules = forecast.day, battery.settings.orders
    with_orders = with_orders or rules is not None
    planned, following = battery, None
    if battery.ends_free and rules and rules.promises_a_bound:
        # To buy today for tomorrow would be a loss today.
        planned = battery.ending_at(battery.trading_day(day).battery.start)
    elif battery.ends_free and forecast.further:
        following = _day_to_bid(battery, forecast.further[0].day, with_orders, lead=2), forecast.further[0].prices
    trading, schedule, warnings = plan_to_midnight(_day_to_bid(planned, day, with_orders), forecast.prices, following)
    orders = choose_orders(forecast.prices, forecast.scenarios, trading, rules, schedule) if with_orders else None
    bid_id = _id_of(
        day, battery, trading, plain_orders(schedule.purchases_mw, day.limits) if orders is None else orders
    )
    return Bid(bid_id, forecast, battery, trading, schedule, orders and _named_after(bid_id, orders), warnings)
