"""params.yaml as a whole. Each section's schema has its own file, on which the stages that read that section depend.

Every stage checks the whole file, so that a mistake shows before the long ones run. Names of models, estimators and
methods are checked by the pipeline's first stage and by those that use them, so that no other loads their code.
"""

from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator
from ruamel.yaml import YAML, YAMLError

from thief.hierarchy import HIERARCHIES
from thief.params.backtest import LONGEST_HORIZON, BacktestParams, Day
from thief.params.battery import BatteryParams, Efficiency, OrderParams, RealBattery, Share
from thief.params.covariance import CovarianceParams
from thief.params.evaluate import EvaluateParams
from thief.params.hierarchy import HierarchyParams, Variant
from thief.params.market import MarketParams, SourceParams
from thief.params.reconcile import ReconcileParams
from thief.params.report import ReportParams
from thief.params.run import RunParams
from thief.support.errors import InputError, choose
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

    def require_second_days(self) -> None:
        """Refuse a backtest that is to choose the charge at midnight without a forecast of the next day."""
        for name in self.markets:
            if self.battery.real and self.battery.real.ends_free and self.backtest[name].horizon < 2:
                raise InputError(
                    f"{PARAMS_FILE}: battery.real.end_soc: `free` chooses the charge at midnight from the next day's "
                    f"forecast. Set backtest.{name}.horizon to 2 or more."
                )


def read_yaml(path: Path) -> Any:
    """A project's file, such as params.yaml or dvc.yaml."""
    if not path.is_file():
        raise InputError(f"{path}: not found. Run this inside a project's folder.")
    try:
        return YAML(typ="safe", pure=True).load(path.read_bytes()) or {}
    except (YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        raise InputError(f"{path}{place}: not valid YAML: {getattr(error, 'problem', error)}.") from None


def load_params(path: Path = PARAMS_FILE) -> Params:
    return validate(Params, read_yaml(path), source=str(path))
