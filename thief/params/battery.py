"""The schemas of `battery` and `batteries`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf
from numbers import Real
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from thief.market.exchanges import EXCHANGES, UNNAMED, Exchange
from thief.market.reserves import Product
from thief.params.reserves import Reserves, products_of
from thief.support.errors import suggest
from thief.support.settings import Name, Settings, distinct, time_of_day, validate

Efficiency = Annotated[float, Field(gt=0, le=1)]
Share = Annotated[float, Field(ge=0, le=1)]
_LARGEST_FEE = 1e6
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
FREE = "free"


def weekdays_in(key: object) -> list[int]:
    """The days that a key such as `sat` or `mon-fri` names, with Monday as 0. It is empty for any other key."""
    ends = [name.strip().lower() for name in str(key).split("-")]
    numbers = [number for end in ends for number, name in enumerate(_WEEKDAYS) if end in (name, name[:3])]
    if len(ends) > 2 or len(numbers) < len(ends):
        return []
    return [(numbers[0] + days) % 7 for days in range((numbers[-1] - numbers[0]) % 7 + 1)]


def is_by_weekday(fee: object) -> bool:
    return isinstance(fee, Mapping) and any(map(weekdays_in, fee))


def _fee_of_a_day(value: Any) -> Any:
    # Left to the union, a fault in a mapping would be reported as "should be a number".
    fees = list(value.values()) if isinstance(value, Mapping) else [value]
    if not fees or not all(isinstance(fee, Real) and abs(float(fee)) < _LARGEST_FEE for fee in fees):
        raise ValueError(
            "should be EUR/MWh as one number, or as the fee from each time of day on, such as "
            f'{{"07:00": 30, "22:00": 10}}. Not {value!r}.'
        )
    if not isinstance(value, Mapping):
        return value
    return dict(zip(distinct([time_of_day(time) for time in value]), fees, strict=True))


def _fee(value: Any) -> Any:
    if not is_by_weekday(value):
        return _fee_of_a_day(value)
    example = '{mon-fri: {"07:00": 30, "22:00": 10}, sat-sun: 10}'
    for key in value:
        if not weekdays_in(key):
            raise ValueError(f"{key!r} is not a weekday or a span of weekdays. Write them as in {example}.")
    named = [day for key in value for day in weekdays_in(key)]
    for number, name in enumerate(_WEEKDAYS):
        if named.count(number) != 1:
            fault = "has no fee" if number not in named else "is named twice"
            raise ValueError(f"{name.capitalize()} {fault}. Name each weekday once, as in {example}.")
    return {key: _fee_of_a_day(fee) for key, fee in value.items()}


def _share_or_free(value: Any) -> Any:
    if value == FREE or value is None:
        return value
    with suppress(TypeError, ValueError):
        if 0 <= float(value) <= 1:
            return value
    raise ValueError(f"should be a share of the capacity from 0 to 1, or `{FREE}`, not {value!r}.")


FeeOfADay = float | dict[str, float]
Fee = Annotated[FeeOfADay | dict[str, FeeOfADay], BeforeValidator(_fee)]


class RealBattery(Settings):
    """Power is at the grid connection. States of charge are shares of the capacity."""

    power_mw: float = Field(default=1, gt=0, le=1e6)
    capacity_mwh: float = Field(default=2, gt=0, le=1e6)
    charge_efficiency: Efficiency = 0.95
    discharge_efficiency: Efficiency = 0.95
    min_soc: Share = 0.0
    max_soc: Share = 1.0
    start_soc: Share | None = None
    end_soc: Annotated[Share | Literal["free"] | None, BeforeValidator(_share_or_free)] = None
    cycles_per_day: float | None = Field(default=None, ge=0)
    cost_per_mwh: float = Field(default=25, ge=0)
    step_mw: float | None = Field(default=None, ge=1e-6)
    buy_fee: Fee = 0.0
    sell_fee: Fee = 0.0
    charge_power_mw: float | None = Field(default=None, gt=0, le=1e6)
    discharge_power_mw: float | None = Field(default=None, gt=0, le=1e6)
    price_impact: float = Field(default=0, ge=0, le=1e4)

    @property
    def impact_per_mw(self) -> float:
        """How far a purchase of one MW raises the price, and a sale lowers it."""
        return self.price_impact / 1000

    @property
    def most_charge_mw(self) -> float:
        return self.charge_power_mw or self.power_mw

    @property
    def most_discharge_mw(self) -> float:
        return self.discharge_power_mw or self.power_mw

    @property
    def throughput_mwh(self) -> float:
        """The most that may be taken from the store in a day."""
        return inf if self.cycles_per_day is None else self.cycles_per_day * self.capacity_mwh

    @property
    def ends_free(self) -> bool:
        """Whether the charge at midnight is yet to be chosen from the next day's forecast."""
        return self.end_soc == FREE

    @property
    def start(self) -> float:
        return self.min_soc if self.start_soc is None else self.start_soc

    @property
    def end(self) -> float:
        return self.start if self.end_soc is None or self.end_soc == "free" else self.end_soc

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.min_soc >= self.max_soc:
            raise ValueError(f"min_soc ({self.min_soc:g}) is not below max_soc ({self.max_soc:g}). Change one of them.")
        if self.step_mw and self.step_mw > min(self.most_charge_mw, self.most_discharge_mw):
            raise ValueError(f"step_mw ({self.step_mw:g}) is above power_mw, so nothing could be bid. Lower it.")
        for key, value in {"start_soc": self.start, "end_soc": self.end}.items():
            if not self.min_soc <= value <= self.max_soc:
                raise ValueError(f"{key} ({value:g}) should be from min_soc to max_soc. Change it or those limits.")
        return self


def _exchange(name: str) -> str:
    if name not in EXCHANGES:
        raise ValueError(f"unknown choice '{name}'. {suggest(name, EXCHANGES)}")
    return name


class OrderParams(Settings):
    """The exchange, any limits of the user's in place of its own, and the most that a day's orders may lose."""

    groups: int | None = Field(default=None, ge=0, le=1000)
    blocks: int | None = Field(default=None, ge=1, le=1000)
    linked_groups: int | None = Field(default=None, ge=0, le=3)
    loops: int | None = Field(default=None, ge=0, le=3)
    exchange: Annotated[str, AfterValidator(_exchange)] | None = None
    max_loss: float | None = Field(default=None, ge=0)

    @property
    def limits(self) -> Exchange:
        """The exchange's, with the user's in their place. The user's `blocks` count parents only."""
        given = self.model_dump(include={"groups", "blocks", "linked_groups", "loops"}, exclude_none=True)
        given |= {"pairs": self.blocks} if self.blocks else {}
        return replace(EXCHANGES[self.exchange] if self.exchange else UNNAMED, **given)

    @property
    def promises_a_bound(self) -> bool:
        """Whether there is a `max_loss`, and the exchange has the kinds of order to keep it."""
        return self.max_loss is not None and self.limits.ties_sales_to_purchases


class BatteryParams(Settings):
    efficiencies: Annotated[list[Efficiency], Field(min_length=1), AfterValidator(distinct)] = Field(
        default=[1.0, 0.95, 0.9]
    )
    cost: float = Field(default=25, ge=0)
    real: RealBattery | None = None
    orders: OrderParams | None = None
    site: str | None = Field(default=None, min_length=1)
    reserves: Reserves | None = None

    @property
    def products(self) -> list[Product]:
        """The reserves that it offers."""
        return products_of(self.reserves)

    @model_validator(mode="after")
    def _have_a_battery(self) -> Self:
        if self.orders and not self.real:
            raise ValueError("orders need a real battery. Describe it under battery.real, or set orders to null.")
        if self.site and not self.real:
            raise ValueError("a site needs a real battery. Describe it under battery.real, or set site to null.")
        if self.reserves and not self.real:
            raise ValueError("reserves need a real battery. Describe it under battery.real, or set reserves to null.")
        return self


class OwnBattery(RealBattery):
    """`batteries.<name>`, once the keys that it leaves out have been filled in from `battery`."""

    market: Name
    orders: OrderParams | None = None
    site: str | None = Field(default=None, min_length=1)
    reserves: Reserves | None = None


def own_battery(name: str, own: Any, shared: BatteryParams, markets: Sequence[str]) -> OwnBattery:
    """One of `batteries`. own: its keys. markets: those that are listed, of which a single one need not be named."""
    values = shared.real.model_dump() if shared.real else {}
    values |= {"market": markets[0]} if len(markets) == 1 else {}
    values |= {"orders": shared.orders, "site": shared.site, "reserves": shared.reserves}
    if isinstance(own, Mapping) and isinstance(own.get("orders"), Mapping) and shared.orders:
        own = {**own, "orders": shared.orders.model_dump(exclude_unset=True) | dict(own["orders"])}
    filled = values | dict(own or {}) if isinstance(own, Mapping | None) else own
    return validate(OwnBattery, filled, source="", section=f"batteries.{name}")
