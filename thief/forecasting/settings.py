"""How a market is forecast: all that decides a forecast besides its data and its day."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral

from thief.forecasting.chain import Chain, estimator_and_method
from thief.models import load_model
from thief.models.base import Forecaster
from thief.params import LONGEST_HORIZON, MarketParams, Params, RunParams, Variant
from thief.support.errors import InputError, Setting

BAND_DAYS = 56


@dataclass(frozen=True)
class ForecastSettings:
    """A market, with the model and the hierarchy that forecast it.

    name, model_name, hierarchy: the user's names for the `market`, the `model` and the `variant`.
    window: the days to train on. horizon: the number of days to forecast.
    band_days: the recent days whose errors the scenarios need. With 0 there are no scenarios.
    without, require: the inputs to leave out, and those without which there is no forecast.
    """

    name: str
    market: MarketParams
    model_name: str
    model: Forecaster
    hierarchy: str
    variant: Variant
    window: int
    horizon: int = 1
    band_days: int = BAND_DAYS
    without: Sequence[str] = ()
    require: Sequence[str] = ()
    run: RunParams = field(default_factory=RunParams)

    def __post_init__(self) -> None:
        if not (isinstance(self.horizon, Integral) and 1 <= self.horizon <= LONGEST_HORIZON):
            cause = f": should be a whole number from 1 to {LONGEST_HORIZON}, not {self.horizon!r}."
            raise InputError(Setting("--days"), cause)
        # A wrong function should not show only after minutes of downloads.
        _ = self.chain

    @cached_property
    def chain(self) -> Chain:
        series = self.variant.hierarchy.series(self.market.periods)
        return Chain(series, *estimator_and_method(self.variant), self.run)


def settings_in(
    params: Params,
    *,
    days: int | None = None,
    band_days: int = BAND_DAYS,
    without: Sequence[str] = (),
    require: Sequence[str] = (),
) -> ForecastSettings:
    """Those of a project's first market, model and hierarchy. days: the horizon, if it is not the backtest's."""
    name, model, hierarchy = params.markets[0], params.models[0], params.hierarchies[0]
    return ForecastSettings(
        name=name,
        market=params.market[name],
        model_name=model,
        model=load_model(model, params.model[model], others=params.model),
        hierarchy=hierarchy,
        variant=params.variant(hierarchy),
        window=params.backtest[name].window,
        horizon=params.backtest[name].horizon if days is None else days,
        band_days=band_days,
        without=without,
        require=require,
        run=params.run,
    )
