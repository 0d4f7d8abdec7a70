"""`thief evaluate`: errors and profits of a user's own forecasts."""

import json
import sys
from collections.abc import Callable, Mapping
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from thief.commands import options
from thief.support.console import say
from thief.support.errors import InputError, choose

if TYPE_CHECKING:
    import pandas as pd

    from thief.own.bands import Band
    from thief.own.scores import OwnBand


def _as_csv(scores: "pd.DataFrame") -> str:
    from thief.support.spreadsheet import as_text

    return scores.set_axis(as_text(scores.index)).to_csv(float_format="%.10g", lineterminator="\n")


_FORMATS: dict[str, Callable[["pd.DataFrame"], str]] = {
    "table": lambda scores: scores.T.to_string(na_rep="", float_format="{:,.3f}".format) + "\n",
    "csv": _as_csv,
    "json": lambda scores: json.dumps({name: dict(row.dropna()) for name, row in scores.iterrows()}, indent=2) + "\n",
}


def _bands_on(days: "pd.Index", bands: Mapping[str, "Band"]) -> dict[str, "OwnBand"]:
    """Those that have any of these days. They are NaN where the file has none."""
    from thief.own.scores import OwnBand

    found = {}
    for name, band in bands.items():
        low, high = band.low.reindex(days), band.high.reindex(days)
        if count := (high - low).notna().any(axis=1).sum():
            quantiles = {level: own.reindex(days).to_numpy() for level, own in band.quantiles.items()}
            found[name] = OwnBand(low.to_numpy(), high.to_numpy(), quantiles)
            level = f"{band.level:g}% " if band.level else ""
            say(f"{name}: coverage and width are those of the file's own {level}band, on {count} days.")
    return found


def evaluate(
    forecasts: Annotated[
        list[Path], Argument(metavar="FORECAST...", help="Files of forecasts. All are compared with the first model.")
    ],
    prices: Annotated[list[Path], Option(help="A file or folder of actual prices. Repeatable.")],
    timezone: options.Timezone,
    params: Annotated[
        Path | None,
        Option(help="A params.yaml to take `battery` and metrics from. Default: the paper's single trade a day."),
    ] = None,
    output: Annotated[str, Option("--format", metavar="table|csv|json", help="The output format.")] = "table",
    zone: options.Zone = None,
    resolution: options.Resolution = 60,
    column: options.Columns = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    file_timezone: options.FileTimezone = None,
    time_marks: options.TimeMarks = None,
) -> None:
    """Score your own forecasts: errors and battery profit."""
    import pandas as pd

    from thief.evaluation.accuracy import own_metrics
    from thief.market.days import describe_days
    from thief.market.limits import price_limits
    from thief.own.bands import read_bands
    from thief.own.day_tables import CURRENCY, read_quantity
    from thief.own.forecast_files import read_model_curves, split_columns
    from thief.own.scores import score_days
    from thief.params import BatteryParams, load_params

    render = choose(_FORMATS, output, "--format")
    project = load_params(params) if params else None
    battery = project.battery if project else BatteryParams()
    metrics = own_metrics(project.evaluate.metrics if project else {}, f"{params}: evaluate.metrics")
    if battery.site:
        raise InputError(f"{params}: battery.site: your own forecasts are scored without a site. Set it to null.")
    spelling = {"date_order": date_order, "decimal": decimal, "file_timezone": file_timezone, "time_marks": time_marks}
    market = options.market_from(timezone, column, zone=zone, resolution=resolution, **spelling)
    own_files, market = split_columns(market, forecasts, options.files_in(prices))
    found = [(path, *model) for path in forecasts for model in read_model_curves(path, own_files).items()]
    names = [model for _, model, _ in found]
    unique = {model for model in names if model and names.count(model) == 1} - {"oracle"}
    labels = {(path, model): model if model in unique else f"{path}:{model}".rstrip(":") for path, model, _ in found}
    curves = {labels[path, model]: curve for path, model, curve in found}
    in_files = {(path, model): band for path in forecasts for model, band in read_bands(path, own_files).items()}
    bands = {labels[key]: band for key, band in in_files.items() if key in labels}
    actual = read_quantity(options.files_in(prices), market).dropna()
    money = actual.attrs.get(CURRENCY)
    for path, _, curve in found:
        if money and (own := curve.attrs.get(CURRENCY)) not in (None, money):
            raise InputError(f"{path}: is in {own}, but the prices are in {money}. Convert one of them.")
    forecast_days = [curve.index for curve in curves.values()]
    days = reduce(pd.Index.intersection, forecast_days, actual.index).sort_values()
    if days.empty:
        raise InputError(f"{prices[0]}: no day has all its prices and a forecast in every file. Check the dates.")
    if len(unscored := reduce(pd.Index.union, forecast_days).difference(days)):
        say(f"Left out, because a price or one file's forecast is missing: {describe_days(unscored)}.")
    say(f"Scored {len(days)} days, {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}{f', in {money}' if money else ''}.")
    limits = [price_limits(market, day.date(), money) for day in days] if battery.orders else []
    if limits and not limits[0].known:
        raise InputError(
            f"{params}: battery.orders: orders need the auction's price limits, which are known for its zones in EUR. "
            "Give --zone, such as DE-LU, or set battery.orders to null."
        )
    on_days = {name: curve.loc[days].to_numpy() for name, curve in curves.items()}
    given = days.to_numpy(), actual.loc[days].to_numpy(), on_days, battery, actual
    own_bands = _bands_on(days, bands)
    scores = score_days(*given, limits=limits, bands=own_bands, metrics=metrics)
    if "pinball" in scores and scores["pinball"].drop(list(own_bands)).notna().any():
        say("Where a file has no band, the measures of bands are those of ours, made from its earlier errors.")
    sys.stdout.write(render(scores))
