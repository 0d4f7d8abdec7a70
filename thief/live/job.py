"""All that decides a live forecast besides its data."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from numbers import Integral
from pathlib import Path

from thief.assets.charge import FROM_PARAMS, StartingCharge
from thief.assets.site import Site
from thief.assets.site_file import read_site
from thief.hierarchy import featured_hierarchy
from thief.market.columns import PRICE
from thief.params import LONGEST_HORIZON, BatteryParams, MarketParams, Params, ReportParams
from thief.support.errors import InputError, choose


@dataclass(frozen=True)
class Job:
    """params: as `narrowed` gives them. day: None for the next one to bid on.

    order_file: whether an order file is asked for, which may be without `battery.orders`.
    charge: where the battery's starting charge in `params` came from, and how sure it is.
    days: how many are forecast, from `day` on. By default it is the backtest's `horizon`.
    site: what the file under `battery.site` holds.
    """

    params: Params
    day: date | None = None
    without: Sequence[str] = ()
    require: Sequence[str] = ()
    band_days: int = 56
    order_file: bool = False
    charge: StartingCharge = FROM_PARAMS
    days: int | None = None
    site: Site | None = None

    @property
    def horizon(self) -> int:
        return self.days or self.params.backtest[self.name].horizon

    @property
    def with_orders(self) -> bool:
        return self.order_file or self.params.battery.orders is not None

    @property
    def must_be_in_time(self) -> bool:
        """Whether a bid depends on it, so that a day which can no longer be bid on is an error."""
        return self.day is None and (self.order_file or PRICE in self.require)

    @property
    def name(self) -> str:
        return self.params.markets[0]

    @property
    def market(self) -> MarketParams:
        return self.params.market[self.name]

    @property
    def window(self) -> int:
        return self.params.backtest[self.name].window


def market_named(params: Params, name: str | None) -> str:
    if name is None and len(params.markets) > 1:
        raise InputError(f"--market: needed, as params.yaml lists several. Valid: {', '.join(params.markets)}.")
    choose(params.market, name := name or params.markets[0], "--market")
    return name


def starting_at(battery: BatteryParams, share: float | None, setting: str) -> BatteryParams:
    """The day still ends where it would have, so that a deviation is not carried on from day to day."""
    if share is None:
        return battery
    if (real := battery.real) is None:
        raise InputError(f"{setting}: needs a real battery. Describe it under battery.real in params.yaml.")
    if not real.min_soc <= share <= real.max_soc:
        raise InputError(
            f"{setting}: {share:g} is outside the range from min_soc to max_soc, {real.min_soc:g} to "
            f"{real.max_soc:g}. Give a share of the capacity, such as 0.5 for half full, or the nearest limit."
        )
    charges = {"start_soc": share, "end_soc": real.end_soc if real.ends_free else float(real.end)}
    return battery.model_copy(update={"real": real.model_copy(update=charges)})


def site_of(params: Params, name: str) -> Site | None:
    """The site that `battery.site` names, on the market's clock."""
    return read_site(Path(params.battery.site), params.market[name]) if params.battery.site else None


def check_horizon(job: Job, setting: str = "--days", remedy: str | None = None) -> None:
    """Refuse a number of days that cannot be forecast, or that is too few for the battery.

    setting: the caller's name for `job.days`. remedy: how the caller asks for two days. The defaults are the command's.
    """
    if job.days is not None and not (isinstance(job.days, Integral) and 1 <= job.days <= LONGEST_HORIZON):
        raise InputError(f"{setting}: should be a whole number from 1 to {LONGEST_HORIZON}, not {job.days!r}.")
    real = job.params.battery.real
    if real and real.ends_free and job.horizon < 2:
        remedy = remedy or f"Set backtest.{job.name}.horizon, or pass --days 2."
        raise InputError(
            "params.yaml: battery.real.end_soc: `free` chooses the charge at midnight from the next day's forecast, so "
            f"it needs a horizon of 2 or more. {remedy}"
        )


def narrowed(
    params: Params,
    name: str | None,
    *,
    model: str | None,
    hierarchy: str | None,
    resolution: int | None = None,
    start_soc: float | None = None,
    price_limits: tuple[float, float] | None = None,
    site: Path | None = None,
) -> Params:
    """One market with its neighbours, one model and one hierarchy, with the command's options applied."""
    name, model = market_named(params, name), model or params.models[0]
    market = params.market[name]
    if hierarchy:
        params.variant(hierarchy, "--hierarchy")
    if resolution is not None:
        choose(dict.fromkeys(["60", "15"]), str(resolution), "--resolution")
        market = market.model_copy(update={"resolution": resolution})
    if price_limits is not None:
        market = market.model_copy(update={"price_limits": tuple(price_limits)})
    battery = starting_at(params.battery, start_soc, "--start-soc")
    if site is not None:
        if battery.real is None:
            raise InputError("--site: needs a real battery. Describe it under battery.real in params.yaml.")
        battery = battery.model_copy(update={"site": str(site)})
    neighbours = {other: params.market[other].model_copy(update={"neighbours": []}) for other in market.neighbours}
    chosen = {
        "markets": [name],
        "models": [model],
        "hierarchies": [hierarchy or featured_hierarchy(params.hierarchies)],
        "market": {name: market, **neighbours},
        "backtest": {name: choose(params.backtest, name, "--market (its window is under `backtest:`)")},
        "model": {model: choose(params.model, model, "--model")},
        "battery": battery,
        "report": ReportParams(),
    }
    return params.model_copy(update=chosen)
