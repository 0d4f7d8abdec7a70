"""Chronos-2: a pretrained transformer that forecasts a series from its history and its covariates, without training."""

import hashlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import Field

from thief.market.columns import CLOSES, EARLY, PRICE, SOLAR_PART, split_key
from thief.models.base import check_device, require_extra
from thief.models.day_model import DayModel
from thief.models.inputs.known_by_day import HOLIDAY
from thief.support.errors import InputError, NotInstalled, choose

# The rows of history that it reads, by the rows in a day. That is 6 to 12 weeks, and time grows with it.
_CONTEXT = {1: 80, 24: 2048, 96: 4096}
# The prices and covariates in one pass, times their rows. It bounds the memory.
_VALUES_IN_A_PASS = 40_000
_FILES = ["*.json", "*.safetensors"]


class Chronos(DayModel):
    """checkpoint: a name on Hugging Face's hub, or a folder. A name may end in `@` and a revision.

    context: the rows of history to read. inputs: the covariates, if they are not the market's own inputs by period.
    """

    checkpoint: str = Field(default="amazon/chronos-2", min_length=1)
    context: int | None = Field(default=None, ge=16)
    inputs: list[str] | None = None

    def prepare(self) -> None:
        folder = _folder(self.checkpoint)
        import torch

        check_device(self.device)
        torch.set_num_threads(1)
        _pipeline(folder, self.device)

    def revision(self) -> str:
        folder = _folder(self.checkpoint)
        if folder.parent.name == "snapshots":
            return f"{self.checkpoint.partition('@')[0]}@{folder.name}"
        files = sorted(path for pattern in _FILES for path in folder.glob(pattern))
        return f"sha256:{_digest(tuple((path, path.stat().st_mtime_ns) for path in files))}"

    def identity(self) -> str:
        return repr([self.model_dump_json(exclude={"batch", "checkpoint"}), self.revision()])

    def modules(self) -> list[str]:
        require_extra("chronos", extra="chronos")
        return [*super().modules(), "chronos", "torch"]

    def predict_day(self, history: pd.DataFrame, day: pd.DataFrame) -> pd.DataFrame:
        return self.predict_batch([(history, day)])[0]

    def predict_batch(self, cases: Sequence[tuple[pd.DataFrame, pd.DataFrame]]) -> list[pd.DataFrame]:
        pipeline = _pipeline(_folder(self.checkpoint), self.device)
        history, day = cases[0]
        context, covariates = self.context or _CONTEXT[len(day)], self._covariates(day)
        # Any days between the last prices and the delivery day are forecast on the way.
        step = pd.Timedelta(days=1) / len(day)
        steps = round((day.index[-1] - history.index[-1]) / step)
        tasks = []
        for history, day in cases:
            past, future = (
                history.tail(context),
                day.reindex(pd.date_range(end=day.index[-1], periods=steps, freq=step)),
            )
            tasks.append(
                {
                    "target": past[PRICE].to_numpy(copy=True),
                    "past_covariates": {name: past[name].to_numpy(copy=True) for name in covariates},
                    "future_covariates": {name: future[name].to_numpy(copy=True) for name in covariates},
                }
            )
        context = min(context, pipeline.model_context_length)
        results = pipeline.predict(
            tasks, prediction_length=steps, context_length=context, batch_size=max(_VALUES_IN_A_PASS // context, 1)
        )
        return [pd.DataFrame(result[0].numpy().T[-len(day) :], columns=pipeline.quantiles) for result in results]

    def _covariates(self, day: pd.DataFrame) -> list[str]:
        if self.inputs is not None:
            for name in self.inputs:
                choose(dict.fromkeys(map(str, day)), name, "the inputs of Chronos")
            return self.inputs
        # Each covariate costs as much time as the prices do.
        left_out = (*CLOSES, HOLIDAY, SOLAR_PART)
        return [name for name in map(str, day) if name not in left_out and split_key(name)[1] in ("", EARLY)]


@cache
def _digest(files: tuple[tuple[Path, int], ...]) -> str:
    """files: each with the time of its last change."""
    digests = []
    for path, _ in files:
        with path.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").digest())
    return hashlib.sha256(b"".join(digests)).hexdigest()[:40]


def _folder(checkpoint: str) -> Path:
    """Of the weights. A hub's are downloaded once, so that no morning waits for the network or gets other weights."""
    require_extra("chronos", extra="chronos")
    if (folder := Path(checkpoint).expanduser()).is_dir():
        return folder.resolve()
    from huggingface_hub import snapshot_download

    name, _, revision = checkpoint.partition("@")
    cause = "no weights"
    for is_offline in (True, False):
        try:
            folder = Path(
                snapshot_download(name, revision=revision or None, allow_patterns=_FILES, local_files_only=is_offline)
            )
            if any(folder.glob("*.safetensors")):
                return folder
        except Exception as error:  # The hub's client has errors of many kinds, whose texts may hold a URL's token.
            cause = type(error).__name__
    raise NotInstalled(
        f"Chronos has no weights: {checkpoint} is no folder, and cannot be downloaded from Hugging Face ({cause}). "
        "Check the name and the network, or copy the model's folder here and set `checkpoint` to it."
    )


@cache
def _pipeline(folder: Path, device: str) -> Any:
    from chronos import BaseChronosPipeline
    from transformers.utils import logging

    logging.disable_progress_bar()
    try:
        pipeline = BaseChronosPipeline.from_pretrained(folder, device_map=device)
    except Exception as error:  # A damaged file can raise nearly anything.
        raise InputError(f"{folder}: Chronos cannot load it ({type(error).__name__}). Download it again.") from None
    if not hasattr(pipeline, "max_output_patches"):
        raise InputError(f"{folder}: this kind of Chronos takes no covariates. Use amazon/chronos-2 or a later one.")
    return pipeline
