"""What every model is: its settings from params.yaml, and one method."""

from abc import abstractmethod

from pydantic import Field

from thief.arrays import Array
from thief.features import Inputs
from thief.settings import Settings


class Model(Settings):
    """Subclass it, declare settings as fields, and write `fit_predict`."""

    refit_every: int = Field(default=1, ge=1)

    @abstractmethod
    def fit_predict(self, inputs: Inputs) -> Array:
        """Fit each series on the first `inputs.window` rows and predict every row: (series, rows), as prices.

        The training rows' predictions give the in-sample errors. A row's prediction may use that row's
        inputs and earlier ones, never a later row's.
        """
