"""The panel, series weights and forecasts as Parquet tables."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from thief.artifacts.files import read_table, write_table
from thief.hierarchy import Series
from thief.known.panel import BY_DAY, Panel, clock_times
from thief.market.columns import PRICE
from thief.market.leads import MORNING, stored_prefix
from thief.support.arrays import Array
from thief.support.errors import InputError

_OF_A_FURTHER_LEAD = re.compile(r"(d\d|morning)/")


def _write_leads(path: Path, times: Array, by_lead: Mapping[int, dict[str, Array]]) -> None:
    """The columns of each lead, side by side."""
    columns = {"time": times}
    for lead, own in by_lead.items():
        columns |= {stored_prefix(lead) + name: values for name, values in own.items()}
    write_table(path, pd.DataFrame(columns))


def _read_lead(path: Path, lead: int) -> pd.DataFrame:
    """The column `time` and those of one lead, under their plain names."""
    prefix = stored_prefix(lead)
    if not prefix:
        return read_table(path, lambda name: not _OF_A_FURTHER_LEAD.match(name))
    frame = read_table(path, lambda name: name == "time" or name.startswith(prefix))
    if len(frame.columns) == 1:
        what = "the morning's offers of reserve" if lead == MORNING else f"{lead} days ahead"
        raise InputError(f"{path}: holds nothing for {what}. Run `thief upgrade` and `dvc repro` to make it again.")
    return frame.rename(columns=lambda name: name.removeprefix(prefix))


def _panel_columns(panel: Panel) -> dict[str, Array]:
    columns = panel.columns.items()
    return {
        name: values.repeat(panel.periods) if name.startswith(BY_DAY) else values.ravel() for name, values in columns
    }


def write_panel(path: Path, panel: Panel, further: Mapping[int, Panel] | None = None) -> None:
    """further: the panels of the same days at other leads."""
    by_lead = {lead: _panel_columns(each) for lead, each in {1: panel, **(further or {})}.items()}
    _write_leads(path, clock_times(panel.days, panel.periods), by_lead)


def has_lead(path: Path, lead: int) -> bool:
    """Whether a stored panel has that further lead."""
    return len(read_table(path, lambda name: name == f"{stored_prefix(lead)}{PRICE}").columns) > 0


def read_panel(path: Path, lead: int = 1) -> Panel:
    frame = _read_lead(path, lead)
    days = frame.pop("time").dt.normalize().unique()
    tables = {name: frame[name].to_numpy().reshape(len(days), -1) for name in frame}
    columns = {name: values[:, 0] if name.startswith(BY_DAY) else values for name, values in tables.items()}
    days_ahead = 1 if lead == MORNING else lead
    return Panel(days[0].date(), columns=columns, price_delay=days_ahead - 1, lead=days_ahead)


def write_series(path: Path, series: Series) -> None:
    frame = pd.DataFrame(series.weights.T, columns=list(series.names))
    write_table(path, frame.rename_axis("period").reset_index())


def read_series(path: Path) -> Series:
    frame = read_table(path).set_index("period")
    return Series(tuple(frame.columns), np.ascontiguousarray(frame.to_numpy(dtype=float).T))


def write_forecasts(path: Path, forecasts: pd.DataFrame) -> None:
    """Write base forecasts: indexed by day, one column a series."""
    write_table(path, forecasts.rename_axis("date").reset_index())


def read_forecasts(*paths: Path) -> pd.DataFrame:
    """Base forecasts of one or more groups, side by side. A series that two share counts once."""
    joined = pd.concat([read_table(path).set_index("date") for path in paths], axis=1)
    return joined.loc[:, ~joined.columns.duplicated()]


def split_at(forecasts: pd.DataFrame, refit_days: Sequence[date]) -> list[Array]:
    """The forecasts that each refit made."""
    return np.split(forecasts.to_numpy(), forecasts.index.searchsorted(pd.DatetimeIndex(refit_days))[1:])


def write_curve(path: Path, days: Array, curve: Array, further: Mapping[int, Array] | None = None) -> None:
    """Write reconciled forecasts, (days, periods), as `time` and `forecast`. further: those at other leads."""
    by_lead = {lead: {"forecast": each.ravel()} for lead, each in {1: curve, **(further or {})}.items()}
    _write_leads(path, clock_times(days, curve.shape[1]), by_lead)


def read_curve(path: Path, lead: int = 1) -> pd.DataFrame:
    """Reconciled forecasts: indexed by day, one column a period."""
    frame = _read_lead(path, lead)
    days = pd.DatetimeIndex(frame["time"].dt.normalize().unique(), name="date")
    return pd.DataFrame(frame["forecast"].to_numpy().reshape(len(days), -1), index=days)
