"""All that decided a released forecast besides its data."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from thief.assets.battery import Battery
from thief.assets.charge import FROM_PARAMS, StartingCharge
from thief.assets.site import Site
from thief.commands.fleet import market_named, one_market
from thief.forecasting.earlier import EarlierForecasts
from thief.forecasting.settings import BAND_DAYS, ForecastSettings, settings_in
from thief.params import BatteryParams, MarketParams, Params
from thief.support.errors import InputError

__all__ = ["Job", "market_named", "narrowed", "starting_at"]


@dataclass(frozen=True)
class Job:
    """params: as `narrowed` gives them. day: None for the next one to bid on.

    The further fields make a recorded forecast again: its horizon, its battery, and the earlier forecasts that it had.
    """

    params: Params
    day: date | None = None
    without: Sequence[str] = ()
    require: Sequence[str] = ()
    band_days: int = BAND_DAYS
    days: int | None = None
    order_file: bool = False
    site: Site | None = None
    charge: StartingCharge = FROM_PARAMS
    earlier: EarlierForecasts | None = field(default=None, compare=False, repr=False)

    @property
    def name(self) -> str:
        return self.params.markets[0]

    @property
    def market(self) -> MarketParams:
        return self.params.market[self.name]

    @property
    def window(self) -> int:
        return self.params.backtest[self.name].window

    @property
    def settings(self) -> ForecastSettings:
        return settings_in(
            self.params, days=self.days, band_days=self.band_days, without=self.without, require=self.require
        )


def starting_at(battery: BatteryParams, share: float | None, setting: str) -> BatteryParams:
    """The battery with that charge when the day starts. setting: the caller's name for it."""
    try:
        return Battery(battery).starting_at(share).settings
    except InputError as error:
        raise error.renamed(lambda _: setting) from None


def narrowed(
    params: Params,
    name: str | None,
    *,
    model: str | None,
    hierarchy: str | None,
    resolution: int | None = None,
    start_soc: float | None = None,
) -> Params:
    """One market with its neighbours, one model and one hierarchy, with the command's options applied."""
    one = one_market(params, market_named(params, name), model=model, hierarchy=hierarchy, resolution=resolution)
    return one.model_copy(update={"battery": starting_at(params.battery, start_soc, "--start-soc")})
