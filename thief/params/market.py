"""The schema of `market.<m>`."""

from datetime import date, datetime
from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from thief.market.columns import CLOSES, PRICE, TABLE
from thief.params.backtest import MOST_DAYS
from thief.support.errors import choose
from thief.support.settings import Name, Settings, TimeOfDay, distinct, validate


def _names(value: Any) -> Any:
    # Left to the union, any fault would be reported as "should be a string".
    if isinstance(value, list) and not (value and all(isinstance(name, str) for name in distinct(value))):
        raise ValueError(f"should be a source or a list of them, such as [smard, energy_charts], not {value!r}.")
    return value


Sources = Annotated[str | list[str], BeforeValidator(_names)]


class SourceParams(Settings):
    price: Sources = "files"
    forecasts: Sources = "files"
    early_price: str | None = None


def _names_or_mapping(value: Any) -> Any:
    return validate(SourceParams, value, source="") if isinstance(value, dict) else _names(value)


def _span(text: str) -> tuple[date, date]:
    """The first and last day of "2022-08-17" or "2022-08-17 to 2022-08-19". A time of day stands for its day."""
    start, _, end = text.partition(" to ")
    try:
        first, last = (datetime.fromisoformat(part.strip()).date() for part in (start, end or start))
    except ValueError:
        raise ValueError(f'{text!r} should be a day or a span of days, such as "2022-08-17 to 2022-08-19".') from None
    if last < first:
        raise ValueError(f"{text!r} ends before it starts.")
    return first, last


def _days_or_spans(value: Any) -> list[str]:
    texts = [str(each) for each in (value if isinstance(value, list) else [value])]
    for text in texts:
        _span(text)
    return texts


class MarketParams(Settings):
    timezone: str
    zone: str | None = None
    resolution: Literal[60, 15] = 60
    source: Annotated[str | list[str] | SourceParams, BeforeValidator(_names_or_mapping)] = "files"
    seed: int = Field(default=1, ge=0)
    drift: float = Field(default=0, ge=0)
    max_gap_days: int = Field(default=7, ge=0, le=MOST_DAYS)
    country: str | None = None
    currency: str | None = Field(default=None, pattern="^[A-Z]{3}$")
    extra: Annotated[list[Name], AfterValidator(distinct)] = Field(default_factory=list)
    columns: dict[str, str] = Field(default_factory=dict)
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    file_timezone: str | None = None
    time_marks: Literal["start", "end"] | None = None
    as_of: TimeOfDay | None = None
    published: dict[str, TimeOfDay] = Field(default_factory=dict)
    weather: Literal["open_meteo", "files"] | None = None
    reserve_prices: Literal["regelleistung"] | None = None
    neighbours: Annotated[list[Name], AfterValidator(distinct)] = Field(default_factory=list)
    price_limits: tuple[float, float] | None = None
    vouched: dict[str, Annotated[list[str], BeforeValidator(_days_or_spans)]] = Field(default_factory=dict)

    @field_validator("price_limits")
    @classmethod
    def _floor_below_cap(cls, limits: tuple[float, float] | None) -> tuple[float, float] | None:
        if limits and (limits[0] >= limits[1] or any(limit != round(limit, 2) for limit in limits)):
            raise ValueError("should be the lowest price and then the highest, to the cent, such as [-600, 4000].")
        return limits

    @model_validator(mode="after")
    def _names_only_inputs(self) -> Self:
        inputs = dict.fromkeys([*(name for name in TABLE if name not in (PRICE, *CLOSES)), *self.extra])
        for column in self.published:
            choose(inputs, column, "published")
        for column in self.vouched:
            choose(dict.fromkeys([*TABLE, *self.extra]), column, "vouched")
        return self

    @field_validator("timezone", "file_timezone")
    @classmethod
    def _known_timezone(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            nearest = get_close_matches(name, available_timezones(), n=1) or ["Europe/Berlin"]
            raise ValueError(f"unknown time zone '{name}'. Use a name such as {nearest[0]}.") from None
        return name

    @property
    def periods(self) -> int:
        return 24 * 60 // self.resolution

    def vouched_days(self, column: str) -> list[tuple[date, date]]:
        """The first and last day of each span on which the user vouches for a column's values."""
        return [_span(text) for text in self.vouched.get(column, [])]
