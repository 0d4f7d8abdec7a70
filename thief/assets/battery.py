"""A battery as it stands before a day's bid, and the trading day that it makes of a delivery day."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from thief.assets.charge import FROM_PARAMS, MEASURED, StartingCharge
from thief.assets.day import TradingDay
from thief.assets.reserves import Award, with_reserves
from thief.assets.schedules.dispatch import papers_battery
from thief.assets.site import Site
from thief.assets.site_file import read_site
from thief.market.auction import minutes_after_midnight
from thief.market.delivery import DeliveryDay
from thief.params import BatteryParams, MarketParams
from thief.support.errors import InputError, Setting

_NO_REAL_BATTERY = ": needs a real battery. Describe it under battery.real in params.yaml."
_START_SOC = Setting("--start-soc")


@dataclass(frozen=True)
class Battery:
    """A battery with its site and its charge at midnight.

    settings: without a `real` battery, it is the paper's. name: under `batteries`, or empty for a project's only one.
    charge: where its `start_soc` came from, and how sure that is. awards: the reserve that it has sold for the day.
    """

    settings: BatteryParams
    site: Site | None = None
    name: str = ""
    charge: StartingCharge = FROM_PARAMS
    awards: Sequence[Award] = ()

    @property
    def ends_free(self) -> bool:
        return self.settings.real is not None and self.settings.real.ends_free

    def with_settings(self, **changed: object) -> "Battery":
        return replace(self, settings=self.settings.model_copy(update=changed))

    def ending_at(self, share: float | str, **others: float) -> "Battery":
        assert self.settings.real
        return self.with_settings(real=self.settings.real.model_copy(update={"end_soc": share, **others}))

    def starting_at(self, share: float | None, charge: StartingCharge = MEASURED) -> "Battery":
        """With this charge, if one is given. The day still ends where it would have, so no deviation is carried on."""
        real = self.settings.real
        if share is None:
            return self
        if real is None:
            raise InputError(_START_SOC, _NO_REAL_BATTERY)
        if not real.min_soc <= share <= real.max_soc:
            raise InputError(
                _START_SOC,
                f": {share:g} is outside the range from min_soc to max_soc, {real.min_soc:g} to {real.max_soc:g}. "
                "Give a share of the capacity, such as 0.5 for half full, or the nearest limit.",
            )
        return replace(self.ending_at("free" if real.ends_free else float(real.end), start_soc=share), charge=charge)

    def carrying(self, share: float, charge: StartingCharge) -> "Battery":
        """With the charge that an earlier day left, as far as its limits allow."""
        real = self.settings.real
        return self.starting_at(min(max(share, real.min_soc), real.max_soc), charge) if real else self

    def trading_day(self, day: DeliveryDay, lead: int = 1) -> TradingDay:
        """Its day, for the backtest, the daily bid and the settlement alike. lead: when the site must be known."""
        settings, hours = self.settings, day.hours_per_period
        real = settings.real or papers_battery(max(settings.efficiencies), settings.cost, hours)
        site = self.site.during(day.times, day.resolution, lead) if self.site else None
        starts, weekdays = minutes_after_midnight(day.times), day.times.day_of_week.to_numpy()
        trading = TradingDay(real, hours, starts, day.limits, weekdays, site)
        return with_reserves(trading, self.awards if lead == 1 else (), day)


def load_battery(settings: BatteryParams, market: MarketParams, name: str = "", site: Path | None = None) -> Battery:
    """The battery with its site file read. site: another file than the one that the settings name."""
    if site and settings.real is None:
        raise InputError(Setting("--site"), _NO_REAL_BATTERY)
    if site:
        settings = settings.model_copy(update={"site": str(site)})
    return Battery(settings, read_site(site or Path(settings.site), market) if settings.site else None, name)


@contextmanager
def errors_of_battery(name: str) -> Iterator[None]:
    """Let an error name the keys of `batteries.<name>`, in place of those of `battery.real`."""
    try:
        yield
    except InputError as error:
        if not name:
            raise
        raise error.renamed(lambda key: Setting(key.replace("battery.real", f"batteries.{name}"))) from None
