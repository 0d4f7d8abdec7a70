"""From bytes to rows of text cells, whether CSV, xlsx or Parquet."""

import csv
import io
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from thief.errors import InputError
from thief.market.files.content import MAX_CELLS, NotData, check_size, decode, is_office_file

Row = tuple[str, ...]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, and the line of each in its file."""

    path: Path
    rows: list[Row]
    lines: list[int]
    separator: str = ""
    tab: str = ""

    @property
    def place(self) -> str:
        return f"{self.path}, sheet {self.tab}" if self.tab else str(self.path)


def _separator(lines: list[str]) -> str:
    """Commas also stand in numbers and titles, and bars in zone names, so neither wins by count alone."""
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    split = {mark: sum(mark in line for line in unquoted) for mark in "\t;|,"}
    most = max(split.values())
    return next(mark for mark, count in split.items() if count >= most * (1 if mark == "|" else 0.6))


def _sheet(path: Path, numbered: Iterable[tuple[int, Iterable[str]]], separator: str = "", tab: str = "") -> Sheet:
    rows, lines, cells = [], [], 0
    for line, values in numbered:
        row = tuple(values)
        cells += len(row)
        check_size(path, cells, MAX_CELLS, "cells")
        if any(map(str.strip, row)):
            rows.append(row)
            lines.append(line)
    return Sheet(path, rows, lines, separator, tab)


def _delimited(path: Path, text: str) -> Sheet:
    declared = re.match(r'"?sep=(.)"?\s', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(text[:200_000].splitlines()[:200])
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        return _sheet(path, ((reader.line_num, row) for row in reader), separator)
    except csv.Error as error:
        raise NotData(f"{path}, line {reader.line_num}: not a table ({error}). Check its quotation marks.") from None


def _as_text(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        # A stored 1.234 must not look like a typed one, which may mean 1234.
        text = repr(value).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, datetime) and value.microsecond:
        return str((value + timedelta(milliseconds=500)).replace(microsecond=0))
    return str(value)


def _workbook(path: Path, data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    is_office_file(path, data)
    sheets = []
    with warnings.catch_warnings(action="ignore"):
        for tab in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            tab.reset_dimensions()
            rows = (map(_as_text, row) for row in tab.iter_rows(values_only=True))
            sheets.append(_sheet(path, enumerate(rows, 1), tab=tab.title))
    return sheets


def _parquet(path: Path, data: bytes) -> list[Sheet]:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(data))
    about = file.metadata
    check_size(path, about.num_rows * about.num_columns, MAX_CELLS, "cells")
    check_size(
        path, sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)), unit="bytes unpacked"
    )
    table = file.read(use_threads=False)
    columns = [
        ["" if name.startswith("__index_level") else name, *map(_as_text, column.to_pylist())]
        for name, column in zip(table.column_names, table.columns, strict=True)
    ]
    return [_sheet(path, enumerate(zip(*columns, strict=True)))]


def _unwrapped(sheet: Sheet) -> Sheet:
    """A spreadsheet program that expects another separator leaves each whole line in its first cell."""
    if any(any(row[1:]) for row in sheet.rows) or not sheet.rows:
        return sheet
    return _delimited(sheet.path, "\n".join(row[0] for row in sheet.rows))


def read_sheets(path: Path, data: bytes) -> list[Sheet]:
    """The format comes from the bytes, never from the file's name."""
    if data.startswith((b"PK\x03\x04", b"PAR1")):
        try:
            sheets = _parquet(path, data) if data.startswith(b"PAR1") else _workbook(path, data)
        except InputError:
            raise
        except Exception as error:  # Both libraries raise many kinds for a damaged file.
            cause = type(error).__name__
            raise NotData(f"{path}: not a readable xlsx or Parquet file ({cause}). Save it again, or as CSV.") from None
    else:
        text = decode(data)
        if "\x00" in text or data.startswith((b"%PDF", b"\xd0\xcf\x11\xe0")):
            raise NotData(f"{path}: not a CSV, xlsx, Parquet or XML file. Save its data as one of those.")
        sheets = [_delimited(path, text)]
    return [_unwrapped(sheet) for sheet in sheets]
