"""The schema of `report`."""

from pydantic import Field

from thief.params.backtest import Day
from thief.support.settings import Name, Settings


class ReportParams(Settings):
    trading_day: dict[Name, Day] = Field(default_factory=dict)
