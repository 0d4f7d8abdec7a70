"""Reading xls, xlsx, xlsb and ods with calamine, in a process of its own.

A damaged workbook, or one with a stray cell far out, can make that library abort or take all memory.
Run as a script, this file turns a workbook on standard input into lines of JSON. It imports nothing of the package.
"""

import io
import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

_MEMORY_BYTES, _SECONDS = 2_000_000_000, 120


def as_text(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        # A stored 1.234 must not look like a typed one, which may mean 1234.
        text = repr(value).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, datetime) and value.microsecond:
        return str((value + timedelta(milliseconds=500)).replace(microsecond=0))
    return str(value)


def workbook_rows(data: bytes, most_cells: int) -> Iterator[tuple[str, int, list[str]]]:
    """The sheet, number and cells of each row that is not empty. Raises ValueError if it cannot be read."""
    try:
        command = [sys.executable, "-P", __file__, str(most_cells)]
        done = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS, check=True)
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired) as error:
        raise ValueError("damaged, locked or too large") from error
    return map(json.loads, done.stdout.splitlines())


def _print_rows(most_cells: int) -> None:
    from python_calamine import CalamineWorkbook

    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit.
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        if (most_cells := most_cells - sheet.height * sheet.width) < 0:
            sys.exit(1)
        for number, row in enumerate(sheet.to_python(), sheet.start[0] + 1 if sheet.start else 1):
            if row.count("") < len(row):
                print(json.dumps([name, number, list(map(as_text, row))]))


if __name__ == "__main__":
    _print_rows(int(sys.argv[1]))
