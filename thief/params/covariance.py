"""The schema of `covariance`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from thief.support.settings import Function, Settings

SHRINKING = ("schafer_strimmer", "ledoit_wolf")
HalfLife = Annotated[float | None, Field(ge=1)]
Shrinkage = Annotated[float | None, Field(ge=0, le=1)]


class CovarianceParams(Settings):
    estimator: Function = "schafer_strimmer"
    half_life: HalfLife = None
    shrinkage: Shrinkage = None

    @model_validator(mode="after")
    def _can_shrink(self) -> Self:
        if self.shrinkage is not None and self.estimator not in SHRINKING:
            raise ValueError(f"shrinkage is set, but only {' and '.join(SHRINKING)} have one. Remove it.")
        return self
