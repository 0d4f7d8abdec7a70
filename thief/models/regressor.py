"""Any regressor with scikit-learn's interface, one fit a series."""

import sys
import zlib
from inspect import signature
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from thief.models.base import Model
from thief.models.classes import find_class
from thief.models.inputs.series import Inputs
from thief.models.scaling import scale_inputs
from thief.support.arrays import Array
from thief.support.errors import InputError, Setting, suggest


class Regressor(Model):
    class_name: str = Field(alias="class")
    args: dict[str, Any] = Field(default_factory=dict)
    scaling: Literal["asinh", "none"] = "asinh"

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        from sklearn.base import BaseEstimator, is_classifier

        kind = find_class(self.class_name)
        not_one = f"{self.class_name} is not a regressor. Name one, or a subclass of thief.models.Model."
        if not all(hasattr(kind, method) for method in ("fit", "predict", "get_params", "set_params")):
            raise ValueError(not_one)
        accepted = signature(kind).parameters
        if all(parameter.kind != parameter.VAR_KEYWORD for parameter in accepted.values()):
            for key in self.args:
                if key not in accepted:
                    raise ValueError(f"args: {kind.__name__} takes no '{key}'. {suggest(key, list(accepted))}")
        try:
            estimator = kind(**self.args)
            # scikit-learn would check the values only at the first fit.
            if hasattr(estimator, "_parameter_constraints"):
                estimator._validate_params()
        except (TypeError, ValueError) as error:
            raise ValueError(f"args: {error}") from None
        if isinstance(estimator, BaseEstimator) and is_classifier(estimator):
            raise ValueError(not_one)
        return self

    def prepare(self) -> None:
        # Loads the library's thread pools, which the worker then limits to one thread.
        find_class(self.class_name)

    def identity(self) -> str:
        library = sys.modules[find_class(self.class_name).__module__.partition(".")[0]]
        return f"{super().identity()} {getattr(library, '__version__', '')}"

    def modules(self) -> list[str]:
        return [*super().modules(), self.class_name.rpartition(".")[0]]

    def fit_predict(self, inputs: Inputs) -> Array:
        if self.scaling == "none":
            return self._predict_each(inputs)
        scaled, scale = scale_inputs(inputs)
        return scale.invert(self._predict_each(scaled))

    def _predict_each(self, inputs: Inputs) -> Array:
        kind = find_class(self.class_name)
        predictions = np.empty((len(inputs), inputs.rows))
        for index, name in enumerate(inputs.names):
            estimator = kind(**self.args)
            defaults = {"random_state": zlib.crc32(f"{name} {inputs.first_day}".encode()) >> 1, "n_jobs": 1}
            unset = {key for key in estimator.get_params() if self.args.get(key) is None}
            estimator.set_params(**{key: value for key, value in defaults.items() if key in unset})
            X = np.hstack([inputs.continuous(index), inputs.dummies.T])
            try:
                # Copies, as `copy_X: false` lets a fit overwrite its data.
                estimator.fit(X[: inputs.window].copy(), inputs.target[index].copy())
                predictions[index] = np.ravel(estimator.predict(X))
            except ValueError as error:
                raise InputError(
                    Setting(self.class_name),
                    f" failed on series {name} for {inputs.first_day}: "
                    f"{' '.join(str(error).split()).rstrip('.')}. Check its args.",
                ) from None
        return predictions
