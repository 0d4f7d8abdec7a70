"""`thief reconcile`: one price curve from a user's own forecasts of every series."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from thief.commands import options
from thief.console import say
from thief.errors import InputError

_WARM_UP_DAYS = 28


def reconcile(
    forecasts: Annotated[Path, Argument(help="One row a day: a date, then a column for each series.")],
    errors: Annotated[Path | None, Option(help="Past errors, actual minus forecast, in the same layout.")] = None,
    prices: Annotated[
        list[Path] | None, Option(help="Instead of --errors: prices that give earlier rows' errors. Repeatable.")
    ] = None,
    hierarchy: options.Hierarchy = "spread",
    estimator: Annotated[str, Option(help="Or ledoit_wolf, variance, identity.")] = "schafer_strimmer",
    window: Annotated[int, Option(help="The most days of errors behind each day's weights.")] = 1085,
    timezone: options.OptionalTimezone = None,
    zone: options.Zone = None,
    resolution: options.Resolution = 60,
    column: options.Columns = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    file_timezone: options.FileTimezone = None,
) -> None:
    """Reconcile your own forecasts, and print `time` and `forecast` as CSV."""
    import pandas as pd

    from thief.hierarchy import build_hierarchy
    from thief.market.panel import clock_times
    from thief.own.curves import reconcile_days
    from thief.own.files import read_quantity, read_series_file

    if (errors and prices) or not (errors or prices or estimator == "identity"):
        raise InputError("Give either --errors or --prices, or weigh all series alike with --estimator identity.")
    spelling = {"date_order": date_order, "decimal": decimal, "file_timezone": file_timezone}
    market = options.market_from(timezone if prices else "UTC", column, zone=zone, resolution=resolution, **spelling)
    series = build_hierarchy(hierarchy, market.periods)
    base = read_series_file(forecasts, series.names, market)
    past = read_series_file(errors, series.names, market) if errors else None
    if prices:
        actual = read_quantity(options.files_in(prices), market).reindex(base.index)
        past = (actual.to_numpy() @ series.weights.T - base).dropna()
        if len(past) < _WARM_UP_DAYS or past.index[_WARM_UP_DAYS - 1] == base.index[-1]:
            raise InputError(
                f"{forecasts}: needs {_WARM_UP_DAYS} days with prices before the first day to reconcile, and "
                f"{len(past)} of its {len(base)} days have them. Add earlier forecasts, or give --errors."
            )
        base = base[base.index > past.index[_WARM_UP_DAYS - 1]]
        say(f"The days before {base.index[0]:%Y-%m-%d} only supply errors.")
    curves = reconcile_days(series.weights, base, past, estimator, window, str(errors))
    table = pd.DataFrame({"time": clock_times(base.index.to_numpy(), market.periods), "forecast": curves.ravel()})
    table.to_csv(sys.stdout, index=False, date_format="%Y-%m-%d %H:%M", float_format="%.6f", lineterminator="\n")
