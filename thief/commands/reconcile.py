"""`thief reconcile`: one price curve from a user's own forecasts of every series."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from thief.commands import options
from thief.support.console import say
from thief.support.errors import InputError, choose


def reconcile(
    forecasts: Annotated[
        Path, Argument(help="Your forecasts, with one row a day: a date, then a column for each series.")
    ],
    errors: Annotated[Path | None, Option(help="Past errors, actual minus forecast, in the same layout.")] = None,
    prices: Annotated[
        list[Path] | None,
        Option(help="Actual prices from which to work out past errors, instead of --errors. Repeatable."),
    ] = None,
    hierarchy: options.Hierarchy = "spread",
    estimator: Annotated[
        str, Option(help="How to estimate the errors' covariance: schafer_strimmer, ledoit_wolf, variance or identity.")
    ] = "schafer_strimmer",
    window: Annotated[int, Option(help="The most days of past errors to use in reconciling each day.")] = 1085,
    timezone: options.OptionalTimezone = None,
    zone: options.Zone = None,
    resolution: options.Resolution = 60,
    column: options.Columns = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    file_timezone: options.FileTimezone = None,
    more: Annotated[
        list[Path] | None,
        Argument(metavar="[MORE...]", help="More forecast files, if the series are split over several."),
    ] = None,
    model: Annotated[str | None, Option(help="One of the file's models. Default: all, each in its own column.")] = None,
    time_marks: options.TimeMarks = None,
    method: Annotated[str, Option(help="mint, bottom_up, or a function of yours such as custom.ideas.mine.")] = "mint",
) -> None:
    """Reconcile your own forecasts into one curve."""
    import pandas as pd

    from thief.known.panel import clock_times
    from thief.own.curves import errors_from_prices, reconcile_days
    from thief.own.day_tables import read_quantity
    from thief.own.forecast_files import read_all_series, split_columns
    from thief.own.hierarchies import series_of
    from thief.support.spreadsheet import as_text

    if (errors and prices) or not (errors or prices or estimator == "identity"):
        raise InputError("Give either --errors or --prices, or weigh all series alike with --estimator identity.")
    spelling = {"date_order": date_order, "decimal": decimal, "file_timezone": file_timezone, "time_marks": time_marks}
    market = options.market_from(
        timezone or (None if prices else "UTC"), column, zone=zone, resolution=resolution, **spelling
    )
    series = series_of(hierarchy, market.periods)
    names = [name.lower() for name in series.names]
    files = [forecasts, *(more or [])]
    own_files, market = split_columns(market, [*files, *([errors] if errors else [])], options.files_in(prices or []))
    models = read_all_series(files, own_files, names)
    models = {model: choose(models, model, "--model")} if model else models
    given = read_all_series([errors], own_files, names) if errors else {}
    actual = read_quantity(options.files_in(prices), market) if prices else None
    columns = {}
    for name, base in models.items():
        past = given.get("") if len(models) == 1 else None
        if errors and past is None:
            past = next(iter(given.values())) if len(given) == len(models) == 1 else choose(given, name, str(errors))
        if actual is not None:
            base, past = errors_from_prices(base, actual, series.weights, str(forecasts))
            say(f"The days before {base.index[0]:%Y-%m-%d} only supply errors, and are not reconciled.")
        curves = reconcile_days(series.weights, base, past, estimator, window, str(errors), method)
        times = pd.DatetimeIndex(clock_times(base.index.to_numpy(), market.periods), name="time")
        columns[name if len(models) > 1 else "forecast"] = pd.Series(curves.ravel(), times)
    table = pd.DataFrame(columns).set_axis(as_text(pd.Index(columns)), axis=1)
    if file_timezone not in (None, market.timezone):
        # Or `thief evaluate`, with the same options, would read these times on the files' clock.
        table["timezone"] = market.timezone
    table.to_csv(sys.stdout, date_format="%Y-%m-%d %H:%M", float_format="%.6f", lineterminator="\n")
