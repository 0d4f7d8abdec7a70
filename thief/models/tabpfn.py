"""TabPFN-2: a pretrained transformer that takes the training rows as its context."""

import hashlib
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field

from thief.models.base import Model, check_device, require_extra
from thief.models.inputs.days import WEEKDAYS
from thief.models.inputs.series import Inputs
from thief.support.arrays import Array
from thief.support.errors import InputError, NotInstalled

_REMEDY = (
    "Download tabpfn-v2-regressor.ckpt from https://huggingface.co/Prior-Labs/TabPFN-v2-reg "
    "and set the model's `checkpoint` to its path."
)


class TabPFN(Model):
    checkpoint: str | None = None
    estimators: int = Field(default=8, ge=1)
    errors: Literal["in_sample", "cross_fitted"] = "in_sample"
    folds: int = Field(default=5, ge=2)
    batch: int = Field(default=4, ge=1)
    seed: int = Field(default=0, ge=0, lt=2**32)

    @property
    def series_per_task(self) -> int:
        return self.batch

    def prepare(self) -> None:
        require_extra("tabpfn", extra="tabpfn")
        import torch

        check_device(self.device)
        torch.set_num_threads(1)
        self._weights()

    def identity(self) -> str:
        with self._weights_file().open("rb") as file:
            return f"{super().identity()} {hashlib.file_digest(file, 'sha256').hexdigest()}"

    def modules(self) -> list[str]:
        require_extra("tabpfn", extra="tabpfn")
        return [*super().modules(), "tabpfn", "torch"]

    def fit_predict(self, inputs: Inputs) -> Array:
        X = np.array([np.column_stack([inputs.continuous(index), inputs.weekday]) for index in range(len(inputs))])
        y, window = inputs.target, inputs.window
        training = X[:, :window]
        if self.errors == "in_sample":
            return self._predict(training, y, X)

        predictions = np.empty((len(inputs), inputs.rows))
        predictions[:, window:] = self._predict(training, y, X[:, window:])
        # Whole weeks are dealt in turn, so every context has every weekday and spans the window.
        folds = np.arange(window) // WEEKDAYS % self.folds
        for fold in np.unique(folds):
            held, kept = np.flatnonzero(folds == fold), folds != fold
            predictions[:, held] = self._predict(training[:, kept], y[:, kept], training[:, held])
        return predictions

    def _predict(self, context: Array, y: Array, queries: Array) -> Array:
        """context and queries: (series, rows, columns), the weekday last. y: (series, rows)."""
        import torch
        from tabpfn import TabPFNRegressor
        from tabpfn.constants import ModelVersion

        regressor = TabPFNRegressor.create_default_for_version(
            ModelVersion.V2,
            model_path=self._weights(),
            n_estimators=self.estimators,
            categorical_features_indices=[context.shape[-1] - 1],
            device=self.device,
            random_state=self.seed,
            # On a CPU it refuses more than 1,000 rows.
            ignore_pretraining_limits=True,
        )
        with torch.no_grad():
            means = regressor.predict_batched(list(context), list(y), list(queries), output_type="mean")
        return np.array(means, dtype=float)

    def _path(self) -> Path:
        if self.checkpoint:
            return Path(self.checkpoint).expanduser()
        require_extra("tabpfn", extra="tabpfn")
        from tabpfn.model_loading import ModelSource, get_cache_dir

        return get_cache_dir() / ModelSource.get_regressor_v2().default_filename

    def _weights_file(self) -> Path:
        if not (path := self._path()).is_file():
            raise NotInstalled(f"{path}: TabPFN-2's weights are not there. {_REMEDY}")
        return path

    def _weights(self) -> Any:
        path = self._weights_file()
        return _load_weights(path.resolve(), path.stat().st_mtime_ns)


@lru_cache(maxsize=1)
def _load_weights(path: Path, modified: int) -> Any:
    """Given a path, tabpfn may download or open a browser to log in. Given a loaded network, it does neither."""
    from tabpfn.architectures.tabpfn_v2 import TabPFNV2
    from tabpfn.base import ModelSpecs
    from tabpfn.model_loading import load_model

    try:
        network, criterion, architecture, inference = load_model(path=path, estimator_type="regressor")
    except Exception as error:  # A damaged file can raise nearly anything.
        raise InputError(f"{path}: tabpfn cannot load it ({type(error).__name__}). {_REMEDY}") from None
    if not isinstance(network, TabPFNV2) or not hasattr(criterion, "borders"):
        raise InputError(f"{path}: not a TabPFN-2 regressor. {_REMEDY}")
    return ModelSpecs(network, architecture, inference, criterion)
