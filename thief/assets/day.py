"""A trading day: a battery and its charge, the day's periods, and the auction's price limits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from thief.assets.schedules.conditions import Conditions
from thief.assets.schedules.dispatch import schedule_of, schedule_under
from thief.assets.schedules.schedule import Schedule
from thief.assets.schedules.steps import Lattice, lattice_of
from thief.assets.site import SiteDay
from thief.auction.clearing import accepted_at
from thief.auction.orders import BUY, VOLUME_TICK, Order, Side
from thief.market.limits import NO_LIMITS, PriceLimits
from thief.params import RealBattery
from thief.support.arrays import Array
from thief.support.errors import InputError, Setting


@dataclass(frozen=True)
class TradingDay:
    """All that orders and their settlement depend on besides prices.

    battery: its `start_soc` is the charge when the day begins.
    starts: each period's minutes after local midnight, (periods,). weekdays: its local weekday, if it is known.
    site: the further limits and the generation of that day, if there are any.
    """

    battery: RealBattery
    hours_per_period: float
    starts: Array
    limits: PriceLimits = NO_LIMITS
    weekdays: Array | None = None
    site: SiteDay | None = None

    @property
    def periods(self) -> int:
        return len(self.starts)

    @cached_property
    def conditions(self) -> Conditions:
        alone = Conditions.of(self.battery, self.hours_per_period, self.starts, self.weekdays)
        return self.site.imposed_on(alone, self.battery) if self.site else alone

    @property
    def buy_fees(self) -> Array:
        return self.conditions.buy_fees

    @property
    def sell_fees(self) -> Array:
        return self.conditions.sell_fees

    def with_battery(self, **settings: float | None) -> "TradingDay":
        """The same day, with these of the battery's settings changed."""
        return replace(self, battery=self.battery.model_copy(update=settings))

    @property
    def wear_per_mwh_sold(self) -> float:
        return self.battery.cost_per_mwh / self.battery.discharge_efficiency

    def running_costs(self, side: Side) -> Array:
        """The fees and wear for each MWh that is bought or sold, (periods,)."""
        return self.buy_fees if side == BUY else self.sell_fees + self.wear_per_mwh_sold

    def stored_by(self, purchases_mw: Array) -> Array:
        """The MWh of content that each period's purchase adds. A sale is a negative purchase, and takes content out."""
        efficiency = np.where(purchases_mw > 0, self.battery.charge_efficiency, 1 / self.battery.discharge_efficiency)
        return self.hours_per_period * purchases_mw * efficiency

    def accepted(self, orders: Sequence[Order], prices: Array) -> Array:
        """Whether the auction accepts each order, (scenarios, orders), at prices that the battery has yet to move."""
        battery = self.battery
        # An order at the auction's limit takes any price, even where the data or its own impact goes beyond that limit.
        room = battery.impact_per_mw * max(battery.most_charge_mw, battery.most_discharge_mw)
        within = np.clip(prices, self.limits.floor + room, self.limits.cap - room)
        return accepted_at(orders, within, battery.impact_per_mw)

    def best_schedule(self, prices: Array) -> Schedule:
        """The most profitable schedule if these prices come true."""
        return schedule_under(self.conditions, prices, self.battery)

    def schedule_of(self, purchases_mw: Array) -> Schedule:
        return schedule_of(purchases_mw, self.conditions, self.battery)

    @property
    def step_mw(self) -> float:
        """The smallest volume that is a whole number both of the exchange's ticks and of the battery's own steps."""
        ticks = Fraction(str(self.battery.step_mw or VOLUME_TICK)) / Fraction(str(VOLUME_TICK))
        return round(ticks.numerator * VOLUME_TICK, 1)

    @cached_property
    def lattice(self) -> Lattice:
        """The battery's limits, for volumes that are counted in steps of `step_mw`."""
        in_steps = self.battery.model_copy(update={"step_mw": self.step_mw})
        return lattice_of(in_steps, self.hours_per_period, highest_at_end=self.conditions.highest_mwh[-1])

    @property
    def holds_a_step(self) -> bool:
        """Whether the battery is large enough to bid at all."""
        lowest, highest = self.lattice.limits
        return min(self.lattice.most, self.lattice.most_out) > 0 and highest - lowest >= self.lattice.step_out - 1e-9

    def in_steps(self) -> "TradingDay":
        """The same day, for a battery that trades only volumes that the exchange takes."""
        battery = self.battery
        if not self.holds_a_step:
            usable = (battery.max_soc - battery.min_soc) * battery.capacity_mwh
            power = min(battery.most_charge_mw, battery.most_discharge_mw)
            raise InputError(
                Setting("battery.real"),
                f": {power:g} MW with {usable:g} usable MWh is too small to bid. "
                f"The smallest order is one step of {self.step_mw:g} MW, which takes {self.lattice.step_out:.3g} MWh "
                "from the battery. Describe a larger one, such as a pool of batteries, or do without orders.",
            )
        return self.with_battery(step_mw=self.step_mw)
