"""`thief ingest`: show files as the pipeline reads them."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from thief.console import say
from thief.errors import InputError


def ingest(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Data files, or folders of them.")],
    timezone: Annotated[str, Option(help="The market's clock, such as Europe/Berlin.")],
    zone: Annotated[str | None, Option(help="Its bidding zone, such as DE-LU.")] = None,
    resolution: Annotated[int, Option(help="Minutes in a period: 60 or 15.")] = 60,
    column: Annotated[
        list[str] | None,
        Option(metavar="NAME=[FILE:]HEADER", help="Say what a column holds, such as res_forecast=value. Repeatable."),
    ] = None,
    date_order: Annotated[str | None, Option(help="dmy or mdy, for dates such as 01/02/2024.")] = None,
    decimal: Annotated[str | None, Option(help="point or comma, for numbers such as 1,234.")] = None,
    file_timezone: Annotated[str | None, Option(help="The clock of times that state none, such as UTC.")] = None,
) -> None:
    """Print the table that the pipeline would read from these files, as CSV."""
    from thief.market.files import inspect_files
    from thief.params import MarketParams
    from thief.settings import validate

    columns: dict[str, str] = {}
    for choice in column or []:
        name, _, header = (part.strip() for part in choice.partition("="))
        if not header or name in columns:
            raise InputError(f"--column {choice}: write NAME=HEADER, such as price=Spot, and each NAME once.")
        columns[name] = header
    options = {"timezone": timezone, "zone": zone, "resolution": resolution, "columns": columns}
    options |= {"date_order": date_order, "decimal": decimal, "file_timezone": file_timezone}
    paths = [path for given in files for path in (_inside(given) if given.is_dir() else [given])]
    data, account = inspect_files(paths, validate(MarketParams, options, source="options"))
    for line in account:
        say(line)
    if data.table.empty:
        table, stamp = data.fuels, "%Y-%m-%d"
    else:
        known = data.table.dropna(how="all").index
        table, stamp = data.table.loc[known[0] : known[-1]], "%Y-%m-%d %H:%M"
    table.to_csv(sys.stdout, date_format=stamp, float_format="%.12g", lineterminator="\n")


def _inside(folder: Path) -> list[Path]:
    from thief.market.sources import data_files

    return data_files(folder)
