"""From bytes to rows of text cells, whether CSV, a workbook, an HTML table or Parquet."""

import csv
import io
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import pandas as pd

from thief.data.readers.content import MAX_CELLS, NotData, check_size, decode, is_office_file
from thief.data.readers.workbook import as_text, workbook_rows
from thief.support.errors import InputError

Row = tuple[str, ...]
_ZIP, _XLS, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_WIDEST_SPAN = 200
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*([\[{\]]|"[^"]*"\s*[,\]]))')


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


def cell_of(row: Row, column: int) -> str:
    return row[column].strip() if column < len(row) else ""


def filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def is_html(head: str) -> bool:
    return bool(re.match(r"\s*(ï»¿)?<", head) and re.search(r"<(!doctype html|html|table|meta|style|body)\b", head))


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
    check_size(path, text.count(separator), MAX_CELLS, "cells")
    # StringIO would take four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), encoding="utf-8")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        # Market data repeats its cells, so one copy of each saves most of the memory.
        return _sheet(path, ((reader.line_num, map(sys.intern, row)) for row in reader), separator)
    except csv.Error as error:
        raise NotData(f"{path}, line {reader.line_num}: not a table ({error}). Check its quotation marks.") from None


def _workbook(path: Path, data: bytes) -> list[Sheet]:
    if data.startswith(_ZIP):
        is_office_file(path, data)
    tabs = groupby(workbook_rows(data, MAX_CELLS), lambda row: row[0])
    return [_sheet(path, ((number, cells) for _, number, cells in rows), tab=tab) for tab, rows in tabs]


def _html(path: Path, text: str) -> list[Sheet]:
    """Some sites send a web page's table under the name of a workbook."""
    from lxml import etree

    def cells(row: etree._Element) -> Iterator[str]:
        for cell in row.iterchildren("td", "th"):
            span = cell.get("colspan", "1").strip()
            yield " ".join("".join(cell.itertext()).split())
            yield from [""] * (min(int(span), _WIDEST_SPAN) - 1 if re.fullmatch("[0-9]{1,6}", span) else 0)

    page = etree.fromstring(text.encode(errors="replace"), etree.HTMLParser(encoding="utf-8", no_network=True))
    tables = [] if page is None else [table for table in page.iter("table") if table.find(".//table") is None]
    if not tables:
        raise NotData(f"{path}: a web page, not data. Download the file again.")
    return [_sheet(path, enumerate(map(cells, table.iter("tr")), 1)) for table in tables]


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
        ["" if name.startswith("__index_level") else name, *map(as_text, column.to_pylist())]
        for name, column in zip(table.column_names, table.columns, strict=True)
    ]
    return [_sheet(path, enumerate(zip(*columns, strict=True)))]


def sheet_of_frame(name: str, frame: pd.DataFrame) -> Sheet:
    """A data frame's header and cells, so that it is read by the same rules as a file. Its index is left out."""
    header = [map(str, frame.columns.get_level_values(level)) for level in range(frame.columns.nlevels)]
    columns = [values.astype(str).where(values.notna(), "").tolist() for _, values in frame.items()]
    return _sheet(Path(name), enumerate([*header, *zip(*columns, strict=True)], 1), separator=",")


def _unwrapped(sheet: Sheet) -> Sheet:
    """A spreadsheet program that expects another separator leaves each whole line in its first cell."""
    if any(any(row[1:]) for row in sheet.rows) or not sheet.rows:
        return sheet
    return _delimited(sheet.path, "\n".join(row[0] for row in sheet.rows))


def read_sheets(path: Path, data: bytes) -> list[Sheet]:
    """The format comes from the bytes, never from the file's name."""
    if data.startswith((_ZIP, _XLS, _PARQUET)):
        try:
            sheets = _parquet(path, data) if data.startswith(_PARQUET) else _workbook(path, data)
        except InputError:
            raise
        except Exception:  # The libraries raise many kinds for a damaged file.
            kind = "Parquet file" if data.startswith(_PARQUET) else "workbook"
            raise NotData(f"{path}: not a readable {kind}: damaged, locked or too large. Save it as CSV.") from None
    else:
        text = decode(data)
        if "\x00" in text or data.startswith(b"%PDF"):
            raise NotData(f"{path}: not CSV, a workbook, Parquet or XML. Save its data as one of those.")
        if _JSON.match(text):
            raise NotData(f"{path}: is JSON, which is not read. Download the data as CSV, or convert it to that.")
        sheets = _html(path, text) if is_html(text[:2000].lower()) else [_delimited(path, text)]
    return [_unwrapped(sheet) for sheet in sheets]
