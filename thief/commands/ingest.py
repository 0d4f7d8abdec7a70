"""`thief ingest`: show files as the pipeline reads them."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from thief.commands import options
from thief.support.console import say


def ingest(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Data files, or folders of them.")],
    timezone: options.Timezone,
    zone: options.Zone = None,
    resolution: options.Resolution = 60,
    column: options.Columns = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    file_timezone: options.FileTimezone = None,
    extra: Annotated[list[str] | None, Option(metavar="NAME", help="Also show this column. Repeatable.")] = None,
    time_marks: options.TimeMarks = None,
) -> None:
    """Print market data files as the pipeline reads them."""
    from thief.data.readers import inspect_files

    spelling = {"date_order": date_order, "decimal": decimal, "file_timezone": file_timezone, "time_marks": time_marks}
    market = options.market_from(timezone, column, zone=zone, resolution=resolution, extra=extra or [], **spelling)
    data, account = inspect_files(options.files_in(files), market)
    for line in account:
        say(line)
    by_period = data.table if data.reserves.empty else data.table.combine_first(data.reserves)
    if by_period.empty:
        table, stamp = data.fuels, "%Y-%m-%d"
    else:
        known = by_period.dropna(how="all").index
        table, stamp = by_period.loc[known[0] : known[-1]], "%Y-%m-%d %H:%M"
    table.to_csv(sys.stdout, date_format=stamp, float_format="%.12g", lineterminator="\n")
