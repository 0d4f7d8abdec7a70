"""A user's array or data frame, as checked columns in a known order."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from thief.support.errors import InputError

_NAMES_SHOWN = 8


def _listed(names: Sequence[object]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(map(str, names[:_NAMES_SHOWN])) + more


def _row_name(label: object) -> str:
    return f"on {label:%Y-%m-%d}" if isinstance(label, date) and pd.notna(label) else f"in row {label}"


def _as_frame(values: Any, names: Sequence[str], what: str) -> pd.DataFrame:
    """Columns that are only numbered are taken in order, as an array's are."""
    if isinstance(values, pd.Series):
        values = values.to_frame().T
    if not isinstance(values, pd.DataFrame):
        if np.ndim(values) not in (1, 2):
            raise InputError(f"{what}: give one row a day and one column a series, not shape {np.shape(values)}.")
        values = pd.DataFrame(np.atleast_2d(values))
    if list(values.columns) == list(range(values.shape[1])):
        if values.shape[1] != len(names):
            raise InputError(f"{what}: {values.shape[1]} columns, not {len(names)}: {_listed(names)}.")
        return values.set_axis(list(names), axis=1)
    spelled = {name.lower(): name for name in names}
    frame = values.rename(columns=lambda name: str(name).strip().lower()).rename(columns=spelled)
    return frame.set_index("date") if list(frame).count("date") == 1 else frame


def _with_days(frame: pd.DataFrame, what: str) -> pd.DataFrame:
    """Rows labelled by dates of any type get a DatetimeIndex of local days."""
    index = frame.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.inferred_type in ("date", "datetime") or index.astype(str).str.match(r"\d{4}-\d\d-\d\d").all():
        # A midnight that was moved to a clock further west, such as UTC, falls on the day before.
        if (late := index.astype(str).str[11:16] > "12:00").any():
            raise InputError(
                f"{what}: the row {index[late][0]} does not start a day, so it is unclear which day it is for. Label "
                "the rows by date, or convert them to the market's time zone."
            )
        index = pd.DatetimeIndex(pd.to_datetime(index.astype(str).str[:10], format="%Y-%m-%d", errors="coerce"))
    if not isinstance(index, pd.DatetimeIndex):
        return frame
    days = index.tz_localize(None).normalize().as_unit("s").rename("date")
    if days.hasnans:
        raise InputError(f"{what}: row {days.isna().argmax()} has no valid date. Correct or remove it.")
    if days.has_duplicates:
        raise InputError(f"{what}: several rows {_row_name(days[days.duplicated()][0])}. Give one row a day.")
    return frame.set_axis(days)


def by_name(values: Any, names: Sequence[str], what: str, *, allow_others: bool = False) -> pd.DataFrame:
    """The finite columns `names`, in that order. `what` names the table in messages."""
    frame = _as_frame(values, names, what)
    faults = {
        "missing": [name for name in names if name not in frame],
        "unknown": [] if allow_others else list(frame.columns.difference(list(names), sort=False)),
        "repeated": list(frame.columns[frame.columns.duplicated()]),
    }
    if found := [f"{fault} series {_listed(listed)}" for fault, listed in faults.items() if listed]:
        raise InputError(f"{what}: {'; '.join(found)}. Check the hierarchy and resolution; `thief series` lists them.")
    if frame.empty:
        raise InputError(f"{what}: no rows. Give at least one day.")
    frame = _with_days(frame[list(names)], what)
    numbers = frame.apply(pd.to_numeric, errors="coerce").astype(float)
    if (bad := ~np.isfinite(numbers.to_numpy())).any():
        row, column = np.argwhere(bad)[0]
        first = "missing" if pd.isna(frame.iat[row, column]) else frame.iat[row, column]
        raise InputError(
            f"{what}: no finite number in series {_listed(list(frame.columns[bad.any(axis=0)]))}. The first is "
            f"{first} in {names[column]} {_row_name(frame.index[row])}. Fill it or remove that day."
        )
    return numbers


def is_dated(frame: pd.DataFrame) -> bool:
    return isinstance(frame.index, pd.DatetimeIndex)
