"""What every model is: its settings from params.yaml, and one method."""

from abc import abstractmethod
from importlib.util import find_spec
from typing import Self

from pydantic import Field, PrivateAttr

from thief.arrays import Array
from thief.errors import InputError
from thief.features import Inputs
from thief.settings import Settings


class Model(Settings):
    """Subclass it, declare settings as fields, and write `fit_predict`."""

    refit_every: int = Field(default=1, ge=1)
    _device: str = PrivateAttr(default="cpu")

    @abstractmethod
    def fit_predict(self, inputs: Inputs) -> Array:
        """Fit each series on the first `inputs.window` rows and predict every row: (series, rows), as prices.

        The training rows' predictions give the in-sample errors. A forecast may use the training rows, its own
        row and earlier ones, never a later row.
        """

    def prepare(self) -> None:
        """Runs where the fits will, before the first. Raise InputError for what is missing."""

    def identity(self) -> str:
        """What results depend on besides data and source code. Checkpoints are reused only while it is the same."""
        return self.model_dump_json()

    def modules(self) -> list[str]:
        """The modules whose source, with all that they import, the results depend on."""
        return [type(self).__module__]

    @property
    def series_per_task(self) -> int | None:
        """A slow model fits a few series at a time, so that a restart loses little. None is a whole group."""
        return None

    @property
    def device(self) -> str:
        return self._device

    def on(self, device: str) -> Self:
        moved = self.model_copy()
        moved._device = device
        return moved


def require_extra(module: str, *, extra: str) -> None:
    if find_spec(module) is None:
        raise InputError(f'{module} is not installed. From the spread-thief source folder: pip install ".[{extra}]"')


def check_device(device: str) -> None:
    import torch

    try:
        torch.zeros(1, device=device)
    except (RuntimeError, AssertionError, ImportError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"params.yaml: run.device: torch cannot use '{device}' ({cause}). Set it to cpu.") from None
