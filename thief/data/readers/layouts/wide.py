"""A user's table with one row a day and one column an hour or quarter-hour."""

import re

import numpy as np

from thief.data.readers.clocks import clock_elsewhere, stated_clock, unstated_clock
from thief.data.readers.dates import DAY, clock_time, is_clock
from thief.data.readers.headers import is_early, quantity_of, volume_kind
from thief.data.readers.numbers import BadCell
from thief.data.readers.reading import (
    CURVES,
    PRICES,
    Found,
    Reading,
    Request,
    UnknownContent,
    currencies,
    issues_in,
    priced,
)
from thief.data.readers.table import Table
from thief.data.readers.times import locate, period_clock, time_column
from thief.data.readers.words import has, plain
from thief.data.readers.zones import own_rows
from thief.market.columns import EARLY, PRICE
from thief.support.arrays import Array
from thief.support.errors import InputError

_LAYOUT = "table with one row a day"
_TRADED = r"\b(volum\w*|quantit\w+|mengen?|turnover|traded)\b"
# 7, H07, Hour 3B, 07-08, price_h7
_NUMBERED = re.compile(r"(?:[^\W\d]+ ?){0,2}(\d{1,3}) ?([ab])?(?: \d\d?)?(?: ?(?:h|uhr))?")


def _quantity(table: Table, request: Request, first_header: str) -> str:
    path = table.body.path
    for name in CURVES:
        if "*" in request.headers(name, path):
            request.matched.add(name)
            return name
    # The title and the sheet's name go before the file's, which may speak of prices and of volumes.
    about = next((text for text in (table.title, table.body.tab) if has(_TRADED, text) or quantity_of(text)), path.stem)
    if has(_TRADED, about) and not (quantity_of(about) or volume_kind(about)):
        raise UnknownContent(f"{table.body.place}: holds traded volumes, and no prices. Download the prices.")
    label = f"{path.stem} {table.body.tab} {table.title} {first_header}"
    if is_early(label):
        return EARLY
    if stated := quantity_of(label):
        return stated
    if volume_kind(label):
        raise InputError(
            f"{table.body.place}: nothing says that its values are a day-ahead forecast. If they are, say which: "
            f"--column '{volume_kind(label)}={path.name}:*', or the same under `columns`."
        )
    table.remarks.append("the values were taken as prices; NAME=FILE:* under `columns` changes that")
    return PRICE


def _counted(table: Table, days: Array, numbers: Array, values: Array, timezone: str) -> tuple[Array, Array, Array]:
    """The start, the value and the row of each period, where they are numbered from 1.

    A day's last value tells whether it counts real periods, so the cells after it are dropped.
    """
    rows, columns = np.nonzero(numbers <= np.where(np.isnan(values), 0, numbers).max(axis=1, keepdims=True))
    minutes = 60 if numbers.max() <= 25 else 30 if numbers.max() <= 50 else 15
    with table.placed(time_column(table)):
        try:
            return period_clock(days[rows], numbers[columns], timezone, minutes), values[rows, columns], rows
        except BadCell as error:
            raise BadCell(rows[error.row], str(error)) from None


def period_columns(table: Table) -> dict[int, int]:
    """Each column's seconds since midnight, or else its number. Empty if they are too few for a day."""
    clocks = {i: int(np.nan_to_num(clock_time(name)[0])) for i, name in enumerate(table.header) if is_clock(name)}
    numbered = {i: int(found[1]) for i, name in enumerate(table.header) if (found := _NUMBERED.fullmatch(plain(name)))}
    return next((labelled for labelled in (clocks, numbered) if len(labelled) >= 23), {})


def read(table: Table, request: Request) -> Found | None:
    if not (labelled := period_columns(table)):
        return None
    columns = list(labelled)
    table, _ = own_rows(table, request.market.zone)
    if len(moneys := currencies(table, columns[0])) > 1:
        parts = filter(None, (read(table.where(rows), request) for rows in moneys.values()))
        return Found(_LAYOUT, [reading for part in parts for reading in part.readings], table.remarks)
    column, market = time_column(table), request.market
    days = table.moments(column, market.date_order).clock
    if (days % DAY).any():
        return None
    stated = stated_clock(table.header[column]) or market.file_timezone or clock_elsewhere(table)
    timezone = stated or unstated_clock(table, market)
    values = np.column_stack([table.numbers(i, market.decimal) for i in columns])
    labels = np.array(list(labelled.values()))
    second_pass = np.array([label in labels[:at] for at, label in enumerate(labels)])
    if is_clock(table.header[columns[0]]):
        ends = labels.min() > 0 and labels.max() == DAY
        since = labels - labels.min() * ends
    elif (labels.min() == 0 and labels.max() == 23) or second_pass.any():
        since = (labels - labels.min()) * 3600
    else:
        since = None
    if since is None:
        clock, values, rows = _counted(table, days, labels + (labels.min() == 0), values, timezone)
    else:
        used = ~(second_pass & np.isnan(values))
        clock, values, rows = (days[:, None] + since)[used], values[used], np.nonzero(used)[0]
    if not len(clock):
        raise InputError(f"{table.body.place}: has days but no values. Fill them in, or remove the file.")
    quantity = _quantity(table, request, table.header[columns[0]])
    issues = issues_in(table)
    issues = issues and issues.of(rows)
    times = locate(clock, timezone, market, issued=issues.moments if issues else None)
    reading = Reading(table.body.path, quantity, times, values, issues=issues)
    return Found(
        _LAYOUT,
        priced(reading, table, columns[0]) if quantity in PRICES else [reading],
        table.remarks,
    )
