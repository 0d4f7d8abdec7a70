"""params.yaml as a whole. Each section's schema has its own file, on which the stages that read that section depend.

Every stage checks the whole file, so that a mistake shows before the long ones run. Names of models, estimators and
methods are checked by the pipeline's first stage and by those that use them, so that no other loads their code.
"""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from thief.hierarchy import HIERARCHIES
from thief.market.reserves import morning_time
from thief.params.backtest import LONGEST_HORIZON, BacktestParams, Day, TrainingParams
from thief.params.battery import BatteryParams, Efficiency, OrderParams, OwnBattery, RealBattery, Share, own_battery
from thief.params.covariance import CovarianceParams
from thief.params.evaluate import EvaluateParams
from thief.params.hierarchy import HierarchyParams, Variant
from thief.params.market import MarketParams, SourceParams
from thief.params.reconcile import ReconcileParams
from thief.params.report import ReportParams
from thief.params.run import RunParams
from thief.params.yaml_file import read_yaml
from thief.support.errors import InputError, Setting, choose
from thief.support.settings import Name, Names, Settings, validate

__all__ = [
    "LONGEST_HORIZON",
    "PARAMS_FILE",
    "BacktestParams",
    "BatteryParams",
    "CovarianceParams",
    "Day",
    "Efficiency",
    "EvaluateParams",
    "HierarchyParams",
    "MarketParams",
    "Name",
    "Names",
    "OrderParams",
    "Params",
    "RealBattery",
    "ReconcileParams",
    "ReportParams",
    "RunParams",
    "Share",
    "SourceParams",
    "TrainingParams",
    "Variant",
    "load_params",
    "read_yaml",
]

PARAMS_FILE = Path("params.yaml")


class Params(Settings):
    markets: Names
    models: Names
    hierarchies: Names
    market: dict[Name, MarketParams]
    backtest: dict[Name, BacktestParams]
    model: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    hierarchy: HierarchyParams = HierarchyParams()
    covariance: CovarianceParams = CovarianceParams()
    reconcile: ReconcileParams = ReconcileParams()
    battery: BatteryParams = BatteryParams()
    # Each is checked only when it is used, so that a mistake in one does not stop the others' bids.
    batteries: Annotated[dict[Name, Any], BeforeValidator(lambda given: given or {})] = Field(default_factory=dict)
    evaluate: EvaluateParams = EvaluateParams()
    report: ReportParams = ReportParams()
    run: RunParams = RunParams()

    @model_validator(mode="after")
    def _listed_names_are_defined(self) -> Self:
        for name in self.markets:
            choose(self.market, name, "markets (define each under `market:`)")
            choose(self.backtest, name, "markets (define each under `backtest:`)")
        for name, market in self.market.items():
            for other in market.neighbours:
                others = {key: value for key, value in self.market.items() if key != name}
                choose(others, other, f"market.{name}.neighbours (each is another market under `market:`)")
        for name in self.models:
            choose(self.model, name, "models (define each under `model:`)")
        for name in self.hierarchy.own:
            self.variant(name)
        for name in self.report.trading_day:
            choose(self.market, name, "report.trading_day (give a day for each market)")
        return self

    def variant(self, hierarchy: str, setting: str = "hierarchies") -> Variant:
        """What a hierarchy's name stands for. setting: where the name was given."""
        return self.hierarchy.variant(hierarchy, self.covariance, self.reconcile.method, setting)

    def listed_variants(self) -> dict[str, Variant]:
        """Those of a backtest, which has `base` in any case."""
        for name in self.hierarchies:
            choose(HIERARCHIES | self.hierarchy.own, name, f"{PARAMS_FILE}: hierarchies")
        return {name: self.variant(name) for name in self.hierarchies}

    def _own_battery(self, name: str) -> OwnBattery:
        own = own_battery(name, self.batteries[name], self.battery, self.markets)
        defined = {market: None for market in self.market if market in self.backtest}
        choose(defined, own.market, Setting(f"batteries.{name}.market"))
        return own

    def market_of(self, battery: str) -> str:
        """The market of one of `batteries`."""
        return self._own_battery(battery).market

    def battery_named(self, name: str) -> BatteryParams:
        """`battery` with the keys of `batteries.<name>` in place of its own, or as it is for an empty name."""
        if not name:
            return self.battery
        own = self._own_battery(name)
        real = RealBattery(**own.model_dump(include=set(RealBattery.model_fields)))
        rest = {"orders": own.orders, "site": own.site, "reserves": own.reserves}
        return self.battery.model_copy(update={"real": real, **rest})

    def batteries_in(self, market: str) -> dict[str, BatteryParams]:
        """Those that a market's backtest scores, by name. `battery.real` is among them, with an empty name."""
        names = [""] * bool(self.battery.real) + [name for name in self.batteries if self.market_of(name) == market]
        return {name: self.battery_named(name) for name in names}

    def morning_in(self, market: str) -> MarketParams | None:
        """The market as it is seen before the reserves' gates, if a battery there offers any."""
        as_of = morning_time(product for own in self.batteries_in(market).values() for product in own.products)
        return self.market[market].model_copy(update={"as_of": as_of}) if as_of else None

    def require_second_days(self) -> None:
        """Refuse a backtest that is to choose the charge at midnight without a forecast of the next day."""
        for market in self.markets:
            for name, battery in self.batteries_in(market).items():
                if battery.real and battery.real.ends_free and self.backtest[market].horizon < 2:
                    raise InputError(
                        Setting(f"batteries.{name}.end_soc" if name else "battery.real.end_soc"),
                        ": `free` chooses the charge at midnight from the next day's forecast. Set "
                        f"backtest.{market}.horizon to 2 or more.",
                    )


def load_params(path: Path = PARAMS_FILE) -> Params:
    return validate(Params, read_yaml(path), source=str(path))
