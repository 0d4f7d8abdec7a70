"""The schema of params.yaml.

Names of models, hierarchies, estimators and methods are checked by the stage that uses them, so that
no stage depends on the code of a later one.
"""

import re
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator
from ruamel.yaml import YAML, YAMLError

from thief.errors import InputError, choose
from thief.settings import Settings, validate

PARAMS_FILE = Path("params.yaml")


def _quoted_date(value: Any) -> date:
    if isinstance(value, date):
        raise ValueError(f'put the date in quotes, "{value}": DVC cannot store an unquoted one.')
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(f'{value!r} is not a date. Write it as "YYYY-MM-DD".') from None


def _time_of_day(value: Any) -> str:
    found = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", value) if isinstance(value, str) else None
    if not found:
        raise ValueError(f'{value!r} is not a time of day. Write it in quotes, such as "11:30".')
    return f"{found[1]:0>2}:{found[2]}"


def _distinct(values: list[Any]) -> list[Any]:
    for value in values:
        if values.count(value) > 1:
            raise ValueError(f"{value!r} is listed twice. Remove one.")
    return values


Day = Annotated[date, BeforeValidator(_quoted_date)]
# Always HH:MM, so that times compare as text.
TimeOfDay = Annotated[str, BeforeValidator(_time_of_day)]
# Names become folders, shell arguments and DVC keys.
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")]
Names = Annotated[list[Name], Field(min_length=1), AfterValidator(_distinct)]
Efficiency = Annotated[float, Field(gt=0, le=1)]
Share = Annotated[float, Field(ge=0, le=1)]


class SourceParams(Settings):
    price: str = "files"
    forecasts: str = "files"
    early_price: str | None = None


def _name_or_mapping(value: Any) -> Any:
    # Left to the union, a fault in a mapping would be reported as "should be a string".
    return validate(SourceParams, value, source="") if isinstance(value, dict) else value


class MarketParams(Settings):
    timezone: str
    zone: str | None = None
    resolution: Literal[60, 15] = 60
    source: Annotated[str | SourceParams, BeforeValidator(_name_or_mapping)] = "files"
    seed: int = Field(default=1, ge=0)
    max_gap_days: int = Field(default=7, ge=0)
    country: str | None = None
    extra: Annotated[list[Name], AfterValidator(_distinct)] = Field(default_factory=list)
    columns: dict[str, str] = Field(default_factory=dict)
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    file_timezone: str | None = None
    as_of: TimeOfDay | None = None
    published: dict[str, TimeOfDay] = Field(default_factory=dict)
    weather: Literal["open_meteo", "files"] | None = None

    @model_validator(mode="after")
    def _published_names_inputs(self) -> Self:
        inputs = dict.fromkeys(["load_forecast", "res_forecast", "early_price", "weather", *self.extra])
        for column in self.published:
            choose(inputs, column, "published")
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


class BacktestParams(Settings):
    window: int = Field(default=1085, ge=28)
    start: Day
    end: Day

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.end < self.start:
            raise ValueError(f"end ({self.end}) is before start ({self.start}). Change one of them.")
        return self


class HierarchyParams(Settings):
    efficiency: float = Field(default=0.9, gt=0, lt=1)


class CovarianceParams(Settings):
    estimator: str = "schafer_strimmer"
    half_life: float | None = Field(default=None, ge=1)


class ReconcileParams(Settings):
    method: str = "mint"


class RealBattery(Settings):
    """Power is at the grid connection. States of charge are shares of the capacity."""

    power_mw: float = Field(default=1, gt=0, le=1e6)
    capacity_mwh: float = Field(default=2, gt=0, le=1e6)
    charge_efficiency: Efficiency = 0.95
    discharge_efficiency: Efficiency = 0.95
    min_soc: Share = 0
    max_soc: Share = 1
    start_soc: Share | None = None
    end_soc: Share | None = None
    cycles_per_day: float | None = Field(default=None, ge=0)
    cost_per_mwh: float = Field(default=25, ge=0)

    @property
    def start(self) -> float:
        return self.min_soc if self.start_soc is None else self.start_soc

    @property
    def end(self) -> float:
        return self.start if self.end_soc is None else self.end_soc

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.min_soc >= self.max_soc:
            raise ValueError(f"min_soc ({self.min_soc:g}) is not below max_soc ({self.max_soc:g}). Change one of them.")
        for key, value in {"start_soc": self.start, "end_soc": self.end}.items():
            if not self.min_soc <= value <= self.max_soc:
                raise ValueError(f"{key} ({value:g}) should be from min_soc to max_soc. Change it or those limits.")
        return self


class BatteryParams(Settings):
    efficiencies: Annotated[list[Efficiency], Field(min_length=1), AfterValidator(_distinct)] = Field(
        default=[1.0, 0.95, 0.9]
    )
    cost: float = Field(default=25, ge=0)
    real: RealBattery | None = None


class RunParams(Settings):
    workers: int = Field(default=0, ge=0)
    device: str = "cpu"
    scheduler: str | None = None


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
    run: RunParams = RunParams()

    @property
    def featured_hierarchy(self) -> str:
        """The one that the report is about, and a live forecast's default."""
        return "spread" if "spread" in self.hierarchies else self.hierarchies[-1]

    @model_validator(mode="after")
    def _listed_names_are_defined(self) -> Self:
        for name in self.markets:
            choose(self.market, name, "markets (define each under `market:`)")
            choose(self.backtest, name, "markets (define each under `backtest:`)")
        for name in self.models:
            choose(self.model, name, "models (define each under `model:`)")
        return self


def load_params(path: Path = PARAMS_FILE) -> Params:
    if not path.is_file():
        raise InputError(f"{path}: not found. Run this inside a project's folder.")
    try:
        values = YAML(typ="safe", pure=True).load(path.read_bytes())
    except (YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        raise InputError(f"{path}{place}: not valid YAML: {getattr(error, 'problem', error)}.") from None
    return validate(Params, values or {}, source=str(path))
