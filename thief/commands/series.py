"""`thief series`: the series that a hierarchy needs forecasts of."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from thief.commands import options
from thief.support.console import say
from thief.support.errors import InputError, choose


def series(
    files: Annotated[
        list[Path] | None, Argument(metavar="[FILE...]", help="Market data files, or folders of them.")
    ] = None,
    hierarchy: options.Hierarchy = "spread",
    of: Annotated[
        str, Option(help="The column to build the series from: price, load_forecast or res_forecast.")
    ] = "price",
    timezone: options.OptionalTimezone = None,
    zone: options.Zone = None,
    resolution: options.Resolution = 60,
    column: options.Columns = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    file_timezone: options.FileTimezone = None,
    time_marks: options.TimeMarks = None,
) -> None:
    """Print the series to forecast, or their history."""
    from thief.api.own import summing_matrix, to_series
    from thief.market.columns import PAPERS_CURVES
    from thief.market.days import describe_days
    from thief.own.day_tables import read_quantity

    choose(dict.fromkeys(PAPERS_CURVES), of, "--of")
    spelling = {"date_order": date_order, "decimal": decimal, "file_timezone": file_timezone, "time_marks": time_marks}
    market = options.market_from(timezone if files else "UTC", column, zone=zone, resolution=resolution, **spelling)
    table = summing_matrix(hierarchy, periods=market.periods)
    if files:
        values = read_quantity(options.files_in(files), market, of)
        complete = values.dropna()
        if complete.empty:
            raise InputError(f"{files[0]}: no day has {of} for every period. Check --resolution and --timezone.")
        if len(gaps := values.index.difference(complete.index)):
            say(f"Left out, as {of} is incomplete: {describe_days(gaps)}.")
        table = to_series(complete, hierarchy, periods=market.periods).round(9)
    (table + 0.0).to_csv(sys.stdout, float_format="%.12g", lineterminator="\n")
