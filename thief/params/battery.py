"""The schema of `battery`."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from thief.settings import Settings, distinct

Efficiency = Annotated[float, Field(gt=0, le=1)]
Share = Annotated[float, Field(ge=0, le=1)]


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
    efficiencies: Annotated[list[Efficiency], Field(min_length=1), AfterValidator(distinct)] = Field(
        default=[1.0, 0.95, 0.9]
    )
    cost: float = Field(default=25, ge=0)
    real: RealBattery | None = None
