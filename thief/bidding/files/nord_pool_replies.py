"""The parts that we use of two saved replies of Nord Pool's Auction API: an auction, and its trades."""

import json
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AliasChoices,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    RootModel,
    Tag,
    ValidationError,
    model_validator,
)
from pydantic.alias_generators import to_camel

from thief.data.readers.content import check_size
from thief.support.errors import InputError

OPEN, FINAL, CURVE, RESIDUAL = "Open", "Final", "Curve", "RoundingResidual"
_NULL_IS_EMPTY = BeforeValidator(lambda given: [] if given is None else given)


def _named(*names: str) -> BeforeValidator:
    """A value of an enumeration, in any case or by the number under which Nord Pool's own client saves it."""
    spellings = {key: name for number, name in enumerate(names) for key in (str(number), name.lower())}
    return BeforeValidator(lambda given: spellings.get(str(given).lower(), given))


class _Reply(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False, coerce_numbers_to_str=True)


class Contract(_Reply):
    """One period of delivery. The API's times are in UTC."""

    id: str
    delivery_start: datetime
    delivery_end: datetime


class AreaContracts(_Reply):
    area_code: str
    contracts: list[Contract] = Field(min_length=1)


class Currency(_Reply):
    currency_code: str
    min_price: float
    max_price: float

    @model_validator(mode="after")
    def _floor_below_cap(self) -> Self:
        if self.min_price >= self.max_price:
            raise ValueError("minPrice is not below maxPrice")
        return self


class Area(_Reply):
    code: str
    curve_min_volume_limit: float | None = None
    curve_max_volume_limit: float | None = None


class Portfolio(_Reply):
    name: str
    currency: str | None = None
    areas: Annotated[list[Area], _NULL_IS_EMPTY] = Field(default_factory=list)


class OrderType(_Reply):
    name: str | None = None


def _kind_of_entry(entry: Any) -> str:
    return "by area" if isinstance(entry, dict) and "areaCode" in entry else "for all areas"


class AuctionReply(_Reply):
    """Older replies have one list of contracts for all areas."""

    id: str
    state: Annotated[str | None, _named(OPEN, "Closed", "ResultsPublished", "Cancelled")] = None
    available_order_types: Annotated[list[OrderType], _NULL_IS_EMPTY] = Field(default_factory=list)
    contracts: list[
        Annotated[
            Annotated[AreaContracts, Tag("by area")] | Annotated[Contract, Tag("for all areas")],
            Discriminator(_kind_of_entry),
        ]
    ] = Field(min_length=1)
    currencies: list[Currency] = Field(min_length=1)
    portfolios: Annotated[list[Portfolio], _NULL_IS_EMPTY] = Field(default_factory=list)


class Trade(_Reply):
    delivery_start: datetime
    delivery_end: datetime
    volume: float | None
    side: Annotated[Literal["Buy", "Sell"], _named("Buy", "Sell")]
    status: Annotated[str | None, _named("NotAvailable", "PreliminaryResults", FINAL, "InitialPrice")] = None


class OrderTrades(_Reply):
    """What one order has traded. Only a block has a name."""

    name: str | None = None
    kind: Annotated[str | None, _named(CURVE, "Block", RESIDUAL)] = Field(
        None, validation_alias=AliasChoices("orderResultType", "orderType")
    )
    portfolio: str | None = None
    area_code: str | None = None
    trades: Annotated[list[Trade], _NULL_IS_EMPTY]


class TradesReply(RootModel[list[OrderTrades]]):
    """The trades of each of a portfolio's orders."""


Reply = TypeVar("Reply", bound=BaseModel)


def _with_small_initials(content: dict[str, Any]) -> dict[str, Any]:
    # Clients in .NET save `Id` where the API sends `id`.
    return {key[:1].lower() + key[1:]: value for key, value in content.items()}


def read_reply(path: Path, kind: type[Reply], request: str) -> Reply:
    """A saved reply of this `kind`. `request` names what it answers, for the message if it is something else."""
    check_size(path, path.stat().st_size)
    remedy = f"Save Nord Pool's whole reply to {request}, as JSON."
    try:
        return kind.model_validate(json.loads(path.read_bytes(), object_hook=_with_small_initials))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON ({error.msg}). {remedy}") from None
    except UnicodeDecodeError:
        # A guess at the code page could garble the portfolio's name.
        raise InputError(f"{path}: not in UTF-8, as JSON has to be. {remedy}") from None
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "its top level"
        cause = "is missing" if first["type"] == "missing" else f"is not as expected ({first['msg']})"
        raise InputError(f"{path}: {place} {cause}. {remedy}") from None
