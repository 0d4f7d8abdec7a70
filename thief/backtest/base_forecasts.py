"""A market's base forecasts and errors at one lead, for a model of either contract and for a mix."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from thief.artifacts import paths
from thief.artifacts.chunks import Chunk, chunk_name, write_chunk
from thief.artifacts.files import atomic
from thief.backtest.rolling import Group, backtest_groups, days_tested
from thief.forecasting.mix import EARLIER_DAYS, mixed
from thief.hierarchy import BOTTOM, Series, hours, stack
from thief.known.panel import Panel
from thief.market.days import describe_days
from thief.market.leads import with_lead
from thief.models.base import Forecaster
from thief.models.day_by_day import DayByDay, band_names
from thief.params import RunParams
from thief.support.console import say

# The days between two estimates of W, for a model that is never refitted.
_DAYS_PER_W = 7


@dataclass(frozen=True)
class Backtest:
    """Of the model that `name` stands for. Its test days are those of the panel after the first window.

    stored_lead: the panel's, or `MORNING`.
    """

    market: str
    name: str
    model: Forecaster
    panel: Panel
    window: int
    run: RunParams
    stored_lead: int = 1

    @cached_property
    def _test_days(self) -> pd.DatetimeIndex:
        return days_tested(self.panel, self.window)

    @cached_property
    def _prices(self) -> pd.DataFrame:
        """Of the days that have them all."""
        return pd.DataFrame(self.panel.price, pd.DatetimeIndex(self.panel.days))[self.panel.scored]

    def _label(self, *words: str) -> str:
        return with_lead(" ".join([self.market, *words]), self.stored_lead)

    def _group(self, series: Series, name: str, group: str, kept_as: str) -> Group:
        """Checkpoints go by a model's own name, so that it shares them with any mix that it is in."""
        errors = paths.errors(self.market, self.name, kept_as, self.stored_lead)
        return Group(series, errors, paths.checkpoints(self.market, name, group, self.stored_lead))

    def _out_of_sample(self, name: str, model: Forecaster, series: Series) -> pd.DataFrame:
        """A model's forecasts of the test days and of some weeks before them, each made without its day's prices."""
        group = BOTTOM
        if isinstance(model, DayByDay):
            series = model.series_for(series)
            group = BOTTOM if series.names[0] == hours(self.panel.periods).names[0] else "series"
        days = min(EARLIER_DAYS, self.window // 2)
        before = self.panel.between(self.panel.first_day, self._test_days[0].date() - timedelta(1))
        runs = {
            f"{group}.earlier": (model.fitted_once(days), before, self.window - days, f"{name}, before the test"),
            group: (model, self.panel, self.window, name),
        }
        tables = []
        for part, (its_model, panel, window, label) in runs.items():
            stored = self._group(series, name, part, kept_as=f"{name}.{part}.fits")
            tables += backtest_groups(its_model, panel, [stored], window, run=self.run, label=self._label(label))
        return pd.concat(tables)

    def _with_every_day(self, table: pd.DataFrame, series: Series) -> pd.DataFrame:
        """The series' forecasts, with the last known prices on a day that the model has left out."""
        periods = table[list(hours(self.panel.periods).names)].to_numpy()
        forecasts = pd.DataFrame(periods @ series.weights.T, table.index, list(series.names))
        forecasts.update(table)
        missing = forecasts.index[forecasts.isna().any(axis=1)]
        if len(in_test := missing.intersection(self._test_days)):
            say(f"warning: {self._label(self.name)} has no forecast for {describe_days(in_test)}, so it repeats a day.")
        rows = pd.DatetimeIndex(self.panel.days).get_indexer(missing)
        forecasts.loc[missing] = self.panel.past_prices.latest[rows] @ series.weights.T
        return forecasts

    def _write_true_errors(self, group: str, series: Series, forecasts: pd.DataFrame) -> None:
        """As a fitted model's in-sample errors are stored, so that the later stages see no difference."""
        forecasts = forecasts[list(series.names)]
        days = forecasts.index.intersection(self._prices.index)
        errors = self._prices.loc[days].to_numpy() @ series.weights.T - forecasts.loc[days]
        with atomic(paths.errors(self.market, self.name, group, self.stored_lead)) as folder:
            folder.mkdir()
            for day in self._test_days[::_DAYS_PER_W]:
                known = errors[: day - timedelta(self.panel.days_since_prices)].tail(self.window)
                its_days = forecasts[day:].head(_DAYS_PER_W)
                chunk = Chunk.pack(series.names, its_days.to_numpy(), known.to_numpy().T)
                write_chunk(folder / chunk_name(day.date(), 0), chunk)

    def forecasts(self, groups: Mapping[str, Series]) -> dict[str, pd.DataFrame]:
        """Each group's, by day. Their errors are stored.

        A model with true errors from before the test has one more table, `paths.OUT_OF_SAMPLE`. It holds its curves
        from those days on, its own band, and the weights of its mix.
        """
        periods, members = hours(self.panel.periods), self.model.mixed_in
        if self.model.has_in_sample_errors:
            stored = [self._group(series, self.name, name, kept_as=name) for name, series in groups.items()]
            label = self._label(self.name, *(groups if len(groups) == 1 else []))
            fitted = backtest_groups(self.model, self.panel, stored, self.window, run=self.run, label=label)
            tables = dict(zip(groups, fitted, strict=True))
            if not members:
                return tables
            own = self._out_of_sample(self.name, self.model, periods)
        else:
            wanted = stack([*groups.values(), periods])
            own = self._out_of_sample(self.name, self.model, wanted)
            own = self._with_every_day(own, wanted).join(own[band_names(len(periods))])
            for name, series in groups.items():
                self._write_true_errors(name, series, own)
            tables = {name: own.loc[self._test_days, list(series.names)] for name, series in groups.items()}

        theirs = [self._out_of_sample(name, each.at_lead(self.panel.lead), periods) for name, each in members.items()]
        mix = mixed([own, *theirs], self._prices, self.panel.days_since_prices)
        # The members' curves pass through reconciliation unchanged, so the result is the mix of the reconciled ones.
        test = slice(-len(self._test_days), None)
        own_share = mix.weights[test, :1]
        of_members = mix.curves[test] - own_share * own[list(periods.names)].to_numpy()[test]
        tables = {name: own_share * table + of_members @ groups[name].weights.T for name, table in tables.items()}
        columns = [*periods.names, *band_names(len(periods)), *(f"weight:{name}" for name in [self.name, *members])]
        values = np.hstack([mix.curves, mix.bands.reshape(len(own), -1), mix.weights])
        return tables | {paths.OUT_OF_SAMPLE: pd.DataFrame(values, own.index, columns)}
