"""What every model is: its settings from params.yaml, and one method."""

from abc import abstractmethod
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any, ClassVar, Self

from pydantic import Field, PrivateAttr, field_validator

from thief.hierarchy import Series, hours
from thief.known.panel import Panel
from thief.market.columns import is_beyond_paper
from thief.models.inputs.features import build_features
from thief.models.inputs.neighbours import neighbours_features
from thief.models.inputs.series import Inputs, build_inputs
from thief.models.inputs.sets import INPUT_SETS
from thief.models.inputs.supply_curve import supply_curve_features
from thief.support.arrays import Array
from thief.support.errors import InputError, NotInstalled, Setting, choose
from thief.support.settings import Settings


class Runnable(Settings):
    """What both contracts for models share: where a model runs, and what its results depend on."""

    _device: str = PrivateAttr(default="cpu")

    def prepare(self) -> None:
        """Runs where the forecasts will be made, before the first. Raise InputError for what is missing."""

    def identity(self) -> str:
        """What results depend on besides data and source code. Checkpoints are reused only while it is the same."""
        return self.model_dump_json()

    def modules(self) -> list[str]:
        """The modules whose source, with all that they import, the results depend on."""
        return [type(self).__module__]

    def revision(self) -> str:
        """Which pretrained weights it uses, in words. It is recorded with the results."""
        return ""

    @property
    def device(self) -> str:
        return self._device

    def on(self, device: str) -> Self:
        moved = self.model_copy()
        moved._device = device
        return moved


class Forecaster(Runnable):
    """What the backtest and the daily run see of any model. A user's is a `Model` or a `DayModel`."""

    # Without it, a model predicts only the days after its window, and may leave some of them NaN.
    has_in_sample_errors: ClassVar[bool] = True
    refit_every: int = Field(default=1, ge=1)

    @abstractmethod
    def predict_window(self, panel: Panel, series: Series, window: int) -> Array:
        """As `Model.fit_predict`, from a panel of `LAGS` days, `window` training days, and the days to forecast."""

    def predict_groups(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        """`predict_window` for several groups of series."""
        if self.coherent:
            curves = self.predict_window(panel, hours(panel.periods), window)
            return [series.weights @ curves for series in groups]
        return [self.predict_window(panel, series, window) for series in groups]

    def with_features(self, panel: Panel, window: int) -> Panel:
        """The panel with the costly features that all of its refits share. This saves time, and changes no result."""
        return panel

    def fitted_once(self, days: int) -> Self:
        """The same model, with one fit for so many days."""
        return self.model_copy(update={"refit_every": days})

    def at_lead(self, lead: int) -> "Forecaster":
        """The model for forecasts so many days ahead. Most are the same at every lead."""
        return self

    @property
    def mixed_in(self) -> dict[str, "Forecaster"]:
        """The models whose forecasts are mixed with its own, by name. They are no part of its own fits."""
        return {}

    @property
    def coherent(self) -> bool:
        """Whether every series' prediction is its weights times one curve, so that reconciling changes nothing."""
        return False

    @property
    def reads_early_price(self) -> bool:
        return False

    @property
    def reads_neighbours(self) -> bool:
        return True

    def further_data(self, panel: Panel) -> list[tuple[str, Array]]:
        """The panel's columns beyond the paper's that it may read. A change in others refits nothing."""
        further = [*panel.extra.items(), *((name, panel.daily[name]) for name in filter(is_beyond_paper, panel.daily))]
        if panel.holiday is not None:
            further.append(("holiday", panel.holiday))
        if panel.solar is not None:
            further.append(("solar", panel.solar))
        if self.reads_neighbours:
            further += panel.neighbours.items()
        if panel.early is not None and self.reads_early_price:
            further += [("early", panel.early), ("scored", panel.scored[:-1])]
        return further

    @property
    def series_per_task(self) -> int | None:
        """A slow model fits a few series at a time, so that a restart loses little. None is a whole group."""
        return None


class JointForecaster(Forecaster):
    """One whose groups of series share some of the work, such as their inputs or a fit of the whole curve."""

    @abstractmethod
    def predict_jointly(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        """`predict_window` for each group."""

    def predict_window(self, panel: Panel, series: Series, window: int) -> Array:
        return self.predict_jointly(panel, [series], window)[0]

    def predict_groups(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        if type(self).predict_window is not JointForecaster.predict_window:
            # A subclass's own method must not be passed by.
            return super().predict_groups(panel, groups, window)
        return self.predict_jointly(panel, groups, window)


class Model(JointForecaster):
    """Subclass it, declare settings as fields, and write `fit_predict`."""

    inputs: list[str] = Field(default_factory=list)

    @field_validator("inputs", mode="before")
    @classmethod
    def _known_input_sets(cls, value: Any) -> Any:
        if isinstance(value, str):
            return choose({"paper": [], "rich": list(INPUT_SETS)}, value, "unless it is a list")
        for name in value if isinstance(value, list) else []:
            choose(INPUT_SETS, str(name), "a set of inputs")
        return value

    @abstractmethod
    def fit_predict(self, inputs: Inputs) -> Array:
        """Fit each series on the first `inputs.window` rows and predict every row: (series, rows), as prices.

        The training rows' predictions give the in-sample errors. A forecast may use the training rows, its own
        row and earlier ones, never a later row.
        """

    def predict_jointly(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        further = {name: column for chosen in self.inputs for name, column in INPUT_SETS[chosen](panel).items()}
        return [self.fit_predict(build_inputs(panel, series, window, further)) for series in groups]

    def with_features(self, panel: Panel, window: int) -> Panel:
        features = supply_curve_features(panel) if {"supply_curve", "neighbours"} & set(self.inputs) else []
        return build_features(panel, window, features + (neighbours_features(panel) if self.reads_neighbours else []))

    @property
    def reads_neighbours(self) -> bool:
        return "neighbours" in self.inputs

    def further_data(self, panel: Panel) -> list[tuple[str, Array]]:
        return super().further_data(panel) if self.inputs else []


def require_extra(module: str, *, extra: str) -> None:
    if find_spec(module) is None:
        raise NotInstalled(f'{module} is not installed. From the spread-thief source folder: pip install ".[{extra}]"')


def check_device(device: str) -> None:
    import torch

    try:
        torch.zeros(1, device=device)
    except (RuntimeError, AssertionError, ImportError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(Setting("run.device"), f": torch cannot use '{device}' ({cause}). Set it to cpu.") from None
