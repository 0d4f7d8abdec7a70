"""Dates and times as people write them. Each distinct day and each distinct clock time is parsed once."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from thief.data.readers.numbers import BadCell
from thief.data.readers.words import plain
from thief.support.arrays import Array

DAY = 86_400
_EPOCH = date(1970, 1, 1)
_YEARS = range(1980, 2100)
_SPREADSHEET_EPOCH = 25_569
_MONTHS = [
    "jan|ene|gen",
    "fe[bv]",
    "ma?e?r|maa",
    "a[pbv]r",
    "ma[yigj]|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|ago|aou",
    "se[pt]",
    "o[cktu]t",
    "nov",
    "de[cz]|dic",
]
_FILLERS = {"t", "de", "at", "um", "om", "kl", "klo", "st", "nd", "rd", "th"}
_WEEKDAY = re.compile(r"^[^\W\d]{2,10}\.?,? +(?=\d{1,4}[./-]\d|\d{1,2}\.? ?[^\W\d]+\.?,? \d|[^\W\d]{3})")
_OFFSET_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1}
_OFFSET_HOURS |= {"cest": 2, "mesz": 2, "eet": 2, "eest": 3}
_CLOCK = re.compile(
    r"(\d\d?)(?:[:hu](\d\d)|(?<!\d{3})(?= ?(?:[ap]\.?m|uhr)\b))(?::(\d\d)(?:[.,](\d+))?)?"
    r"(?:\s*([ap])\.?\s?m\b\.?)?(?:\s*uhr)?"
    rf"(?:\s*\(?({'|'.join(_OFFSET_HOURS)})(?![a-z])\)?)?(?:\s?([+-])(\d\d?)(?::?(\d\d))?(?![\d./-]))?",
    re.IGNORECASE,
)
_AFTER_CLOCK = re.compile(r"\s*(?:$|[-–/]|to\b|bis\b|\[)")
_COMPACT = re.compile(r"((?:19|20)\d{6})[T _:-]?(\d\d)(\d\d)(\d\d)?(Z|[+-]\d{4})?")
# 14.30, 14-30, 14h and 14, which only a whole date before them shows to be times. An hour 24 would be a counted one.
_LOOSE_CLOCK = re.compile(r"(?:[T _]|(?<=^20[0-2]\d{5}))(?!24h?$)(\d\d?)(?:[.-](\d\d))?(?:[.-](\d\d))?h?$")
_COUNT = re.compile(r"\d{5}(?:[.,]\d+)?|(?!20[0-2])\d{10}(?:\d{3})?")


class Moments(NamedTuple):
    """clock: (n,) seconds since 1970 as written. offset: (n,) seconds ahead of UTC, NaN where none is written.

    inferred: the order of day and month, where only the run of days told it.
    """

    clock: Array
    offset: Array
    inferred: str | None = None


def _readings(text: str) -> dict[str, int]:
    """Days since 1970 under each order that fits: 'dmy', 'mdy', or 'any' where the spelling leaves no doubt."""
    words = plain(_WEEKDAY.sub("", text.strip()))
    parts = [part for part in re.findall(r"\d+|[^\W\d]+", words) if part not in _FILLERS]
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    digits = [part for part in parts if part.isdecimal() and len(part) <= 4]
    if len(parts) != 3 or len(digits) < 2:
        return {}
    if len(digits) == 2:
        name = next(part for part in parts if part not in digits)
        month = next((str(n) for n, start in enumerate(_MONTHS, 1) if re.match(start, name)), "0")
        day, year = digits[::-1] if len(digits[0]) == 4 else digits
        orders = {"any": (year, month, day)}
    elif len(parts[0]) == 4:
        orders = {"any": (parts[0], parts[1], parts[2])}
    else:
        orders = {"dmy": (parts[2], parts[1], parts[0]), "mdy": (parts[2], parts[0], parts[1])}
    found = {}
    for order, (year, month, day) in orders.items():
        try:
            read = date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
        except ValueError:
            continue
        if read.year in _YEARS:
            found[order] = (read - _EPOCH).days
    return found


def _split(cell: str) -> tuple[str, str]:
    """The day and the clock time. Of an interval, those of its start."""
    if compact := _COMPACT.fullmatch(cell):
        # 20230620:0011 is the spelling of PVGIS, whose times are always in UTC.
        offset = compact[5] or ("Z" if cell[8] == ":" else "")
        return compact[1], f"{compact[2]}:{compact[3]}:{compact[4] or '00'}{offset}"
    if found := _CLOCK.search(cell):
        if _AFTER_CLOCK.match(cell, found.end()):
            return cell[: found.start()], found[0]
        return (cell[found.end() :], found[0]) if found.start() == 0 else (cell, "")
    if (loose := _LOOSE_CLOCK.search(cell)) and _readings(cell[: loose.start()]):
        return cell[: loose.start()], ":".join(loose.groups("00"))
    return cell, ""


def is_date(cell: str) -> bool:
    return (
        6 <= len(cell) <= 80 and bool(_readings(_split(cell)[0])) and not re.fullmatch(r"[\d,]+\.\d+|[\d.]+,\d+", cell)
    )


def as_day(cell: str) -> str:
    """A date that a time of day can follow. A spreadsheet may have saved it with midnight, or as a day number."""
    if re.fullmatch("[0-9]{5}", cell):
        return str(np.datetime64(int(cell) - _SPREADSHEET_EPOCH, "D"))
    return cell.removesuffix(" 00:00:00")


def is_count_of_time(cell: str) -> bool:
    """Whether it can be a spreadsheet's day number, or Unix time."""
    return _COUNT.fullmatch(cell) is not None


def is_clock(cell: str) -> bool:
    return _CLOCK.match(cell) is not None


def clock_time(text: str) -> tuple[float, float]:
    """Seconds since midnight, NaN if there is no such time, and the offset from UTC, NaN if none is written."""
    found = _CLOCK.match(text)
    if not found:
        return 0, np.nan
    hours, minutes, secs, fraction, half, name, sign, ahead, ahead_minutes = found.groups()
    minutes = minutes or "0"
    hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)
    since = hour * 3600 + int(minutes) * 60 + round(float(f"{secs or 0}.{fraction or 0}"))
    offset = _OFFSET_HOURS[name.lower()] * 3600 if name else np.nan
    if sign:
        offset = int(sign + "1") * (int(ahead) * 3600 + int(ahead_minutes or 0) * 60)
    return (since if since <= DAY and int(minutes) < 60 else np.nan), offset


def _consecutive(days: list[int]) -> bool:
    return len(set(days)) >= 3 and np.diff(sorted(days)).max() <= 4


def _days(texts: list[str], rows: Array, order: str | None, usual: str | None) -> tuple[list[int], str | None]:
    """The days themselves decide first, then `order`, dots, an unbroken run of days, and the layout's `usual`."""
    readings = [_readings(text) for text in texts]
    possible = ["dmy", "mdy"]
    for text, row, reading in zip(texts, rows, readings, strict=True):
        possible = [name for name in possible if name in reading or "any" in reading]
        if not possible:
            if not reading and re.search(r"(?<!\d)(1[0-8]\d\d|19[0-7]\d|2[1-9]\d\d|[03-9]\d{3})(?!\d)", text):
                years = f"{_YEARS[0]} to {_YEARS[-1]}"
                raise BadCell(row, f"the year of {text.strip()[:40]!r} is not from {years}. Correct the date.")
            like = " in the order of those above" if reading else ""
            raise BadCell(row, f"cannot read {text.strip()[:40]!r} as a date{like}. Write it as YYYY-MM-DD.")
    days = {name: [reading.get(name, reading.get("any", 0)) for reading in readings] for name in possible}
    if len(possible) == 1 or days["dmy"] == days["mdy"]:
        return days[possible[0]], None
    doubt = next(i for i, pair in enumerate(zip(*days.values(), strict=True)) if pair[0] != pair[1])
    if order or "." in texts[doubt]:
        return days[order or "dmy"], None
    runs = [name for name in possible if _consecutive(days[name])]
    if chosen := (runs[0] if len(runs) == 1 else usual):
        return days[chosen], chosen
    raise BadCell(
        rows[doubt],
        f"{texts[doubt].strip()!r} is ambiguous: the day or the month may come first. "
        "Set `date_order` (--date-order) to dmy or mdy.",
    )


def _counted(cells: Sequence[str]) -> Moments:
    """A spreadsheet's day numbers, or Unix time in seconds or milliseconds."""
    counts = np.array([float(cell.replace(",", ".")) for cell in cells])
    unix = counts > 1e6
    since = np.where(unix, counts / np.where(counts > 1e11, 1000, 1), (counts - _SPREADSHEET_EPOCH) * DAY)
    outside = ~np.isin(1970 + since // (365.25 * DAY), _YEARS)
    if outside.any():
        row = int(outside.argmax())
        raise BadCell(row, f"cannot read {cells[row]!r} as a date. Write it as YYYY-MM-DD.")
    return Moments(np.round(since / 60).astype(np.int64) * 60, np.where(unix, 0, np.nan))


def _distinct(texts: Sequence[str]) -> tuple[list[str], Array, Array]:
    """The distinct texts, the first row of each, and which of them each row has."""
    codes: dict[str, int] = {}
    which = np.array([codes.setdefault(text, len(codes)) for text in texts])
    return list(codes), np.unique(which, return_index=True)[1], which


def moments_as_written(cells: Sequence[str], order: str | None = None) -> Moments:
    """Read dates and times that are single moments, and no series of periods whose pattern could tell more."""
    return _parse(cells, order, None, as_periods=False, as_starts=False)


def parse_moments(
    cells: Sequence[str], order: str | None = None, usual: str | None = None, *, as_starts: bool = True
) -> Moments:
    """Read dates, with or without a time. `order` and `usual` are 'dmy' or 'mdy'.

    as_starts: whether to move the times of days that close with 24:00 back by a period.
    """
    return _parse(cells, order, usual, as_periods=True, as_starts=as_starts)


def _parse(cells: Sequence[str], order: str | None, usual: str | None, *, as_periods: bool, as_starts: bool) -> Moments:
    if all(map(is_count_of_time, cells)):
        return _counted(cells)
    written_days, written_clocks = zip(*map(_split, cells), strict=True)
    texts, rows, day = _distinct(written_days)
    days, inferred = _days(texts, rows, order, usual)
    texts, rows, clock = _distinct(written_clocks)
    since, offset = np.array([clock_time(text) for text in texts], dtype=float).T
    if np.isnan(since).any():
        row = rows[np.isnan(since).argmax()]
        raise BadCell(row, f"cannot read {cells[row][:40]!r} as a time. Write it as YYYY-MM-DD HH:MM.")
    has_midnight = any(text and not at for text, at in zip(texts, since, strict=True))
    if as_periods and np.isin((-offset - since) % DAY, (900, 1800, 3600)).all():
        offset[:] = np.nan  # 04:00-05:00 was an interval all along.
    elif as_starts and "24:00" in {text[:5] for text in texts} and not has_midnight:
        since -= np.diff(np.unique(since), prepend=0).clip(900, 3600).min()  # Periods are named by their ends.
    return Moments(np.array(days)[day] * DAY + since.astype(np.int64)[clock], offset[clock], inferred)
