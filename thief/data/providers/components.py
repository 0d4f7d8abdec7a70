"""From the parts that providers send, such as solar and wind, to one input."""

import pandas as pd

from thief.market.columns import RENEWABLES, SOLAR_PART
from thief.market.data import EUR, late_start

_IN = " in "
# Nearly every zone has these.
USUAL_PARTS = ("solar", "onshore wind")


def priced_in(column: str, currency: str | None) -> str:
    """The name under which prices are saved, so that two currencies never mix."""
    return column if currency in (None, EUR) else f"{column}{_IN}{currency}"


def within(column: str, saved: pd.DataFrame, times: pd.DatetimeIndex) -> tuple[pd.DataFrame, str, list[str]]:
    """The parts that have a value at these times, their currency, and notes. Earlier rows stay, for `total`."""
    parts = saved.loc[:, saved.reindex(times).notna().any()]
    if column == RENEWABLES or parts.columns.empty:
        return parts, EUR, []
    *earlier, last = sorted(parts, key=lambda name: pd.Timestamp(parts[name].last_valid_index()))
    currencies = {name: str(name).partition(_IN)[2] or EUR for name in parts}
    notes = [
        f"{column}: in {currencies[name]} up to {parts[name].last_valid_index():%Y-%m-%d}, and then in "
        f"{currencies[last]}. The earlier prices are left out."
        for name in earlier
    ]
    return parts[last].to_frame(column), currencies[last], notes


def total(column: str, parts: pd.DataFrame, times: pd.DatetimeIndex) -> tuple[pd.DataFrame, list[str]]:
    """The sum at these times, with its solar part, and notes. A part is zero before its first value."""
    starts = {part: pd.Timestamp(values.first_valid_index()) for part, values in parts.items()}
    parts, notes = parts.reindex(times), []
    others = parts.notna().any(axis=1)
    for part, start in starts.items():
        if (before := others & (times < start)).any():
            parts.loc[before, part] = 0
            notes.append(late_start(str(part), start))
    notes += [
        f"{column}: {n} periods lack {part}, and count as gaps." for part, n in parts[others].isna().sum().items() if n
    ]
    notes += [
        f"{column}: the total is without any {part}."
        for part in USUAL_PARTS
        if column == RENEWABLES and part not in parts
    ]
    frame = parts.sum(axis=1, skipna=False).to_frame(column)
    return (frame.assign(**{SOLAR_PART: parts["solar"]}) if "solar" in parts else frame), notes
