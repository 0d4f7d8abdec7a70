"""The forecasts of earlier days, from whose errors the scenarios are made.

A first run makes some weeks of them with one more fit, which leaves those days out. Each later run is handed what the
last one kept, and adds its own forecast.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import partial
from operator import call

import numpy as np
import pandas as pd

from thief.forecasting.chain import Chain
from thief.forecasting.mix import EARLIER_DAYS, mixed
from thief.forecasting.scenarios import MIN_DAYS, POOL_DAYS, ErrorScenarios
from thief.hierarchy import hours
from thief.known.panel import Panel
from thief.models.base import Forecaster, Model
from thief.models.day_by_day import DayByDay
from thief.reconcile import bottom_up
from thief.support.arrays import Array
from thief.support.cores import map_threads, one_thread
from thief.support.errors import InputError

# The days of a full pool, and as many before them, on which the sizes of its errors are learnt.
_KEPT_DAYS = 2 * POOL_DAYS
# Among the `parts` of a mix, the model's own forecasts.
OWN = ""
Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class EarlierForecasts:
    """Forecasts that were all made in the same way, and their days' prices where those are known.

    Each table has one row a day on the fixed clock. key: the same for forecasts whose errors may be pooled.
    parts: what each model of a mix forecast, or a model that is asked day by day. They have a column for each series.
    further: the same for each lead from 2 on.

    The rest is worked out anew in each run. bands: the models' own, as `Mix` has them. weights: each model's share in
    the last forecast. lacking: the members that it had to do without, and why.
    """

    key: str = ""
    forecasts: pd.DataFrame = field(default_factory=pd.DataFrame)
    prices: pd.DataFrame = field(default_factory=pd.DataFrame)
    parts: Tables = field(default_factory=dict)
    further: Mapping[int, "EarlierForecasts"] = field(default_factory=dict)
    bands: Array | None = None
    weights: Mapping[str, float] = field(default_factory=dict)
    lacking: Mapping[str, str] = field(default_factory=dict)

    @property
    def errors(self) -> pd.DataFrame:
        """Actual minus forecast, on the days that have both."""
        return (self.prices - self.forecasts).dropna()


def _by_day(values: Array, panel: Panel) -> pd.DataFrame:
    """Rows for the panel's last days."""
    return pd.DataFrame(values, pd.DatetimeIndex(panel.days[len(panel) - len(values) :]))


def _joined(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """The days of both. Where both have a day, the first holds."""
    days = pd.concat([table for table in (first, second) if len(table)] or [first])
    return days[~days.index.duplicated()].sort_index()


def priced_days(panel: Panel) -> Panel:
    """Those whose prices are out when its last day is forecast."""
    return panel.between(panel.first_day, panel.last_day - timedelta(panel.days_since_prices))


def held_out_forecasts(model: Forecaster, panel: Panel, window: int, chain: Chain, days: int) -> Array:
    """The forecasts of the last so many `priced_days`, from one fit that leaves them out."""
    return chain.curves(model.fitted_once(days), priced_days(panel), window - days - panel.price_delay)


def _days_to_make_up(kept: pd.DataFrame, past: Panel, band_days: int) -> int:
    """How far back the first of the last `band_days` lies that has no forecast yet."""
    wanted = pd.DatetimeIndex(past.days[len(past) - band_days :])
    lacking = np.flatnonzero(~wanted.isin(kept.index))
    return band_days - int(lacking[0]) if len(lacking) else 0


def _table(model: Forecaster, panel: Panel, window: int, chain: Chain, days: int = 0) -> pd.DataFrame:
    """The forecast of the panel's last day. With `days`, those of so many `priced_days`."""
    its_panel = priced_days(panel) if days else panel
    if isinstance(model, DayByDay):
        return chain.base_forecasts(model, its_panel, window - days - panel.price_delay if days else window)
    curves = held_out_forecasts(model, panel, window, chain, days) if days else chain.curves(model, panel, window)[-1:]
    return _by_day(curves, its_panel).set_axis(hours(panel.periods).names, axis=1)


def _or_its_error(fit: Callable[[], pd.DataFrame]) -> pd.DataFrame | Exception:
    try:
        return fit()
    except Exception as error:  # Whatever befalls a member, the bid must go out.
        return error


def _updated(
    models: Mapping[str, Forecaster], kept: Tables, panel: Panel, window: int, chain: Chain, band_days: int
) -> tuple[dict[str, pd.DataFrame], dict[str, str]]:
    """Each model's kept forecasts with the new ones, and the cause for each member that has none for the day."""
    periods, model, none = hours(panel.periods), models[OWN], pd.DataFrame(index=pd.DatetimeIndex([]))
    fits: dict[tuple[str, int], Callable[[], pd.DataFrame | Exception]] = {}
    for name, each in models.items():
        # A member's curve is not reconciled.
        its_chain = chain if name == OWN else replace(chain, series=periods, method=bottom_up)
        for days in {0, _days_to_make_up(kept.get(name, none), priced_days(panel), band_days)}:
            fit = partial(_table, each, panel, window, its_chain, days)
            fits[name, days] = fit if name == OWN else partial(_or_its_error, fit)
    if len(fits) == 1 or isinstance(model, Model) or model.series_per_task:
        # Each fit of such a model already shares its series among the cores.
        results = list(map(call, fits.values()))
    else:
        model.on(chain.run.device).prepare()
        results = list(map_threads(call, fits.values(), chain.run.workers))

    tables, lacking = dict(kept), {}
    for (name, days), result in zip(fits, results, strict=True):
        if isinstance(result, Exception):
            lacking[name] = str(result) if isinstance(result, InputError) else f"it failed ({type(result).__name__})."
            continue
        earlier = tables.get(name, none)
        tables[name] = _joined(earlier, result) if days else _joined(result, earlier)
        if not days and result[list(periods.names)].isna().any(axis=None):
            lacking[name] = f"it has no forecast for {panel.last_day}."
    return {name: table[: pd.Timestamp(panel.last_day)].tail(_KEPT_DAYS) for name, table in tables.items()}, lacking


def _from_parts(
    model: Forecaster, tables: Tables, prices: pd.DataFrame, panel: Panel, chain: Chain, kept: EarlierForecasts
) -> EarlierForecasts:
    """The mix of these tables on the days of `prices`. A model alone is a mix of one, which keeps its band."""
    own = tables[OWN].loc[prices.index]
    mix = mixed([own, *(table for name, table in tables.items() if name != OWN)], prices, panel.days_since_prices)
    forecasts = pd.DataFrame(mix.curves, own.index)
    if _has_series_apart(model):
        reconciled = _by_day(chain.reconciled(own, prices)[None], panel)
        forecasts = _joined(reconciled, _joined(kept.forecasts, forecasts)).loc[own.index]
    weights = dict(zip(tables, mix.weights[-1].tolist(), strict=True))
    return EarlierForecasts(kept.key, forecasts, prices, bands=mix.bands, weights=weights)


def _has_series_apart(model: Forecaster) -> bool:
    return isinstance(model, DayByDay) and model.each_series


def curve_and_earlier(
    model: Forecaster, panel: Panel, window: int, chain: Chain, band_days: int, kept: EarlierForecasts
) -> tuple[Array, EarlierForecasts]:
    """The prices of the panel's last day, and the forecasts up to that one. kept: those of an earlier run."""
    with one_thread():
        panel = model.with_features(panel, window)
    past, names = priced_days(panel), list(hours(panel.periods).names)
    models = {OWN: model} | {name: member.at_lead(panel.lead) for name, member in model.mixed_in.items()}
    has_parts, days = len(models) > 1 or isinstance(model, DayByDay), min(band_days, window // 2)
    if len(models) > 1 or _has_series_apart(model):
        # Weights and W need errors, even where no band is wanted.
        days = min(max(band_days, EARLIER_DAYS), window // 2)
    elif len(kept.errors) + past.scored[len(past) - days :].sum() < MIN_DAYS:
        days = 0
    kept_tables = kept.parts if has_parts or kept.forecasts.empty else {OWN: kept.forecasts.set_axis(names, axis=1)}
    tables, lacking = _updated(models, kept_tables, panel, window, chain, days)
    if OWN in lacking:
        raise InputError(f"Nothing is forecast, as the model has no forecast for {panel.last_day}. Check its inputs.")

    own = tables[OWN].dropna(subset=names)
    # Today's data goes first, as it may correct a price.
    prices = _joined(_by_day(np.where(past.scored[:, None], past.price, np.nan), past), kept.prices)
    prices = prices[: pd.Timestamp(past.last_day)].reindex(own.index)
    if has_parts:
        # The earlier days too are mixed without a member that is lacking, so that their errors are like today's.
        used = {name: tables[name] for name in models if name not in lacking}
        earlier = replace(_from_parts(model, used, prices, panel, chain, kept), parts=tables, lacking=lacking)
    else:
        earlier = EarlierForecasts(kept.key, pd.DataFrame(own.to_numpy(), own.index), prices)
    return earlier.forecasts.to_numpy()[-1], earlier


def scenarios_around(curve: Array, earlier: EarlierForecasts, lead: int = 1) -> Array | None:
    """The scenarios of a day's curve, (scenarios, periods), or None with too few errors."""
    errors = earlier.errors
    if len(errors) < MIN_DAYS:
        return None
    # Padding for the days in between: only the number of rows matters.
    forecasts = np.vstack([earlier.forecasts.loc[errors.index], np.tile(curve, (lead, 1))])
    rows = [*earlier.forecasts.index.get_indexer(errors.index), *[-1] * lead]
    bands = None if earlier.bands is None else earlier.bands[rows]
    return curve + ErrorScenarios(errors.to_numpy(), forecasts, lead, bands).on(len(forecasts) - 1)
