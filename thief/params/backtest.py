"""The schema of `backtest.<m>`."""

from datetime import date
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from thief.support.settings import Settings

LONGEST_HORIZON = 7
# The most days that any setting may count. No auction is that old.
MOST_DAYS = 20_000


def _quoted_date(value: Any) -> date:
    if isinstance(value, date):
        raise ValueError(f'put the date in quotes, "{value}": DVC cannot store an unquoted one.')
    try:
        day = date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(f'{value!r} is not a date. Write it as "YYYY-MM-DD".') from None
    if not 1980 <= day.year < 2100:
        raise ValueError(f"{day} is not in the years 1980 to 2099. Check the year.")
    return day


Day = Annotated[date, BeforeValidator(_quoted_date)]


class TrainingParams(Settings):
    window: int = Field(default=1085, ge=28, le=MOST_DAYS)


class BacktestParams(TrainingParams):
    start: Day
    end: Day
    horizon: int = Field(default=1, ge=1, le=LONGEST_HORIZON)

    @property
    def leads(self) -> range:
        return range(1, self.horizon + 1)

    def window_at(self, lead: int) -> int:
        """The training days at a lead. They begin `window` days before delivery, and end with the last known prices."""
        return self.window - (lead - 1)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.end < self.start:
            raise ValueError(f"end ({self.end}) is before start ({self.start}). Change one of them.")
        return self
