"""OMIE's daily files. Both count periods from midnight in Madrid, for Portugal too."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from thief.data.readers.cells import Sheet
from thief.data.readers.dates import is_date, parse_moments
from thief.data.readers.numbers import BadCell, decimal_mark, parse_numbers
from thief.data.readers.reading import Found, Reading, Request
from thief.data.readers.times import day_minutes, locate, period_clock
from thief.data.readers.words import has
from thief.data.readers.zones import pick_zones
from thief.market.columns import PRICE
from thief.market.data import EUR
from thief.support.arrays import Array
from thief.support.errors import InputError

_MADRID = "Europe/Madrid"
_VERSIONED = re.compile(r"(marginalpdbc\w*_\d{8})\.(\d+)", re.IGNORECASE)


def latest_versions(paths: Sequence[Path]) -> set[Path]:
    """The paths, less each `marginalpdbc_DAY.N` that a higher N replaces."""
    found = {path: (m[1].lower(), int(m[2])) for path in paths if (m := _VERSIONED.match(path.name))}
    latest = dict(sorted(found.values()))
    return set(paths) - {path for path, (day, version) in found.items() if version < latest[day]}


def _is_portugal(sheet: Sheet, request: Request) -> bool:
    zone = request.market.zone or {_MADRID: "ES", "Europe/Lisbon": "PT"}.get(request.market.timezone)
    return pick_zones(sheet.place, ["ES", "PT"], zone) == ["PT"]


def _reading(sheet: Sheet, request: Request, days: Array, periods: Array, cells: list[str]) -> Reading:
    """The count of periods is all that tells hours from quarters, so a day must run to its end."""
    for day in np.unique(days).tolist():
        hours, count = day_minutes(day, _MADRID) // 60, periods[days == day].max()
        if count not in (hours, 4 * hours) or periods.min() < 1:
            raise InputError(
                f"{sheet.place}: {np.datetime64(day, 's').astype('datetime64[D]')} ends with period {count}, not "
                f"{hours} or {4 * hours}. The file may be cut short: download it again."
            )
    values = parse_numbers(cells, decimal_mark(cells) or ("comma" if "," in "".join(cells) else "point"))
    return Reading(
        sheet.path, PRICE, locate(period_clock(days, periods, _MADRID), _MADRID, request.market), values, currency=EUR
    )


def read_marginal(sheet: Sheet, request: Request) -> Found | None:
    """Rows of year, month, day, period, the Portuguese price and the Spanish price."""
    marks = [
        at for at, row in enumerate(sheet.rows[:10]) if re.fullmatch(r"marginalpdbc(pt)?;?", row[0].strip().lower())
    ]
    if not marks:
        return None
    numbered = list(zip(sheet.lines, sheet.rows, strict=True))[marks[0] :]
    body = [(line, row) for line, row in numbered if row[0].strip()[:1].isdigit()]
    if not body:
        raise InputError(f"{sheet.place}: an OMIE file without prices. Download it again.")
    field = 4 if _is_portugal(sheet, request) else 5
    try:
        for at, (_, row) in enumerate(body):
            if len(row) < 6 or any(row[6:]) or not re.fullmatch(r"\d{1,3}(\.0+)?", row[3].strip()):
                raise BadCell(at, "expected year, month, day, period and two prices. Download the file again.")
        written = ["-".join(cell.partition(".")[0] for cell in row[:3]) for _, row in body]
        distinct = {text: at for at, text in enumerate(dict.fromkeys(written))}
        days = parse_moments(list(distinct)).clock[[distinct[text] for text in written]]
        periods = np.array([int(float(row[3])) for _, row in body])
        reading = _reading(sheet, request, days, periods, [row[field].strip() for _, row in body])
    except BadCell as error:
        raise InputError(f"{sheet.place}, line {body[error.row][0]}: {error}") from None
    return Found("OMIE marginalpdbc", [reading])


def read_report(sheet: Sheet, request: Request) -> Found | None:
    """A title with the day, then one row a quantity with the periods across."""
    head = sheet.rows[:30]
    titles = [row for row in head if row[0].strip().lower().startswith(("omie", "omel")) and any(map(is_date, row))]
    prices = [
        at for at, row in enumerate(head) if row[0].strip().lower().startswith(("precio marginal", "marginal pri"))
    ]
    if not titles or not prices:
        return None
    if has("intradia|intraday", " ".join(titles[0])):
        raise InputError(f"{sheet.place}: holds intraday prices. Download OMIE's 'Precio del mercado diario'.")
    country = "portug" if _is_portugal(sheet, request) else "espa|spanish"
    at = next((at for at in prices if has(country, head[at][0])), prices[0])
    labels = next((row for row in head if not row[0].strip()), ("",))
    count = sum(bool(cell.strip()) for cell in labels)
    if not count:
        raise InputError(f"{sheet.place}: the row of period numbers is missing. Download the file again.")
    cells = [cell.strip() for cell in (*head[at], *[""] * count)[1 : count + 1]]
    try:
        day = parse_moments([next(filter(is_date, titles[0])).strip()], "dmy").clock
        reading = _reading(sheet, request, day.repeat(count), np.arange(1, count + 1), cells)
    except BadCell as error:
        raise InputError(f"{sheet.place}, line {sheet.lines[at]}: {error}") from None
    if has("cent kwh", head[at][0]):
        reading.values[:] *= 10
    return Found("OMIE daily report", [reading])
