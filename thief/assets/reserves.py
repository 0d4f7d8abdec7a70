"""Reserve that a battery has sold, what it earns, and the limits that it sets on the rest of the day."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.schedules.programme import HeldBack
from thief.assets.schedules.steps import whole_steps
from thief.assets.site import COLUMNS, SiteDay
from thief.market.delivery import DeliveryDay
from thief.market.reserves import Block
from thief.params import RealBattery
from thief.support.arrays import Array
from thief.support.errors import InputError

# MW or MWh. Less than this is rounding.
_NOISE = 1e-9
SOURCE = "the reserve that is sold"


@dataclass(frozen=True)
class Award:
    """The MW that are sold in a block, and the price that is paid for them, in the product's own unit."""

    block: Block
    mw: float
    price: float

    def income(self, day: DeliveryDay) -> float:
        """After the cost of holding it."""
        return self.mw * (self.price * units_paid(self.block, day) - holding_cost(self.block, day))


def periods_of(block: Block, day: DeliveryDay) -> Array:
    """Whether each of the day's periods is in the block. That has an hour more or less when the clock changes."""
    hours = day.on_clock * day.hours_per_period
    return (block.first_hour <= hours) & (hours < block.end_hour)


def hours_of(block: Block, day: DeliveryDay) -> float:
    return float(periods_of(block, day).sum() * day.hours_per_period)


def units_paid(block: Block, day: DeliveryDay) -> float:
    """How many times the block's price is paid for one MW."""
    return hours_of(block, day) if block.product.price_per == "hour" else 1


def holding_cost(block: Block, day: DeliveryDay) -> float:
    """Of one MW for the whole block."""
    return block.product.cost_per_mw_hour * hours_of(block, day)


def held_for_one_mw(blocks: Sequence[Block], day: DeliveryDay, battery: RealBattery) -> HeldBack:
    """(blocks, periods). The energy to deliver includes its losses. Room to absorb gets no credit for them."""
    held = HeldBack(*np.zeros((4, len(blocks), len(day.times))))
    for row, block in enumerate(blocks):
        product, during = block.product, periods_of(block, day)
        if product.direction != "down":
            held.up_mw[row, during] = product.power_factor
            held.up_mwh[row, during] = product.energy_hours / battery.discharge_efficiency
        if product.direction != "up":
            held.down_mw[row, during] = product.power_factor
            held.down_mwh[row, during] = product.energy_hours
    return held


def most_steps_of(block: Block, day: DeliveryDay, battery: RealBattery) -> float:
    """How many steps of a block the battery could hold if it did nothing else."""
    product, held = block.product, held_for_one_mw([block], day, battery)
    usable_mwh = (battery.max_soc - battery.min_soc) * battery.capacity_mwh
    limits = [
        (battery.most_discharge_mw, held.up_mw),
        (battery.most_charge_mw, held.down_mw),
        (usable_mwh, held.up_mwh + held.down_mwh),
    ]
    most_mw = min(product.prequalified_mw, *(limit / needed.max() for limit, needed in limits if needed.any()))
    return float(whole_steps(most_mw, product.step_mw))


def held_for(awards: Sequence[Award], day: DeliveryDay, battery: RealBattery) -> HeldBack:
    """What they need together, (periods,)."""
    each = held_for_one_mw([award.block for award in awards], day, battery)
    return HeldBack(*(np.array([award.mw for award in awards]) @ needed for needed in each))


def _no_limits(day: DeliveryDay) -> SiteDay:
    names = day.times.strftime("%Y-%m-%d %H:%M").to_numpy()
    return SiteDay("", names, **{name: np.full(len(names), np.nan) for name in COLUMNS})


def with_reserves(trading: TradingDay, awards: Iterable[Award], day: DeliveryDay) -> TradingDay:
    """The trading day within what the awards leave. They become limits of the kind that a site sets."""
    if not (awards := [award for award in awards if award.mw]):
        return trading
    battery, free, site = trading.battery, trading.conditions, trading.site or _no_limits(day)
    held = held_for(awards, day, battery)
    # A limit on the charge holds at a period's end, which is also the first instant of the next.
    up_mwh, down_mwh = (np.maximum(mwh, np.append(mwh[1:], 0)) for mwh in (held.up_mwh, held.down_mwh))
    lowest, highest = free.lowest_mwh + up_mwh, free.highest_mwh - down_mwh
    left = {
        "max_discharge_mw": free.most_discharge_mw - held.up_mw,
        "max_charge_mw": free.most_charge_mw - held.down_mw,
        "max_export_mw": free.most_export_mw - held.up_mw,
        "max_import_mw": free.most_import_mw - held.down_mw,
    }
    too_much = np.min([*left.values(), highest - lowest], axis=0) < -_NOISE
    if too_much.any():
        raise InputError(
            f"{SOURCE}: around {site.names[too_much.argmax()]} it needs more power or energy than the battery has. "
            "Check the awards, the battery's settings, and any site."
        )
    limits = {name: np.where(np.isinf(mw), np.nan, mw.clip(min=0)) for name, mw in left.items()}
    limits |= {"min_soc": lowest / battery.capacity_mwh, "max_soc": np.maximum(highest, lowest) / battery.capacity_mwh}
    return replace(trading, site=replace(site, source=" and ".join(filter(None, [site.source, SOURCE])), **limits))


def lacks_at_midnight(trading: TradingDay, awards: Sequence[Award], day: DeliveryDay) -> bool:
    """Whether the starting charge is too low or too high for the day's first blocks. No order can mend that."""
    battery = trading.battery
    held, start = held_for(awards, day, battery), battery.start * battery.capacity_mwh
    lowest, highest = battery.min_soc * battery.capacity_mwh, battery.max_soc * battery.capacity_mwh
    return not lowest + held.up_mwh[0] - _NOISE <= start <= highest - held.down_mwh[0] + _NOISE
