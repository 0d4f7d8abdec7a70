"""`thief forecast`: one day's prices, and each battery's schedule and orders."""

from dataclasses import replace
from typing import Annotated

from typer import Option

from thief.commands import options
from thief.support.console import only_warnings


def forecast(
    market: options.Market = None,
    model: Annotated[str | None, Option(help="A model in params.yaml. Default: the first in `models`.")] = None,
    hierarchy: Annotated[
        str | None,
        Option(help="A hierarchy, or base for no reconciliation. Default: spread if listed, or else the last one."),
    ] = None,
    day: Annotated[
        str | None,
        Option(
            "--date",
            metavar="YYYY-MM-DD",
            help="The delivery day. Default: tomorrow, or the day after if tomorrow's prices are already out.",
        ),
    ] = None,
    output: options.Format = "table",
    without: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Leave an input out, such as early_price. Repeatable.")
    ] = None,
    band_days: Annotated[
        int,
        Option(
            min=0,
            help="The recent days whose errors the 90% bands need. A second fit makes those that the record lacks. 0 "
            "skips the bands.",
        ),
    ] = 56,
    picture: options.Picture = None,
    require: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Stop if the day lacks this input. Repeatable.")
    ] = None,
    wait: options.Wait = 240,
    resolution: Annotated[
        int | None, Option(metavar="15|60", help="Minutes in a period. Default: the market's.")
    ] = None,
    start_soc: options.StartSoc = None,
    record: options.Record = True,
    orders: options.Orders = None,
    auction: options.Auction = None,
    portfolio: options.Portfolio = None,
    area: options.Area = None,
    quiet: options.Quiet = False,
    days: Annotated[
        int | None,
        Option(metavar="1-7", help="Days to forecast. Only the first is bid. Default: the backtest's horizon."),
    ] = None,
    site: options.Site = None,
    battery: options.Battery = None,
    details: options.Details = False,
    awards: options.Awards = None,
) -> None:
    """Print a day's prices, battery schedule and orders."""
    from thief.commands.daily import forecast_and_bid
    from thief.commands.desk import BidOptions, Desk
    from thief.forecasting.settings import settings_in
    from thief.market.columns import PRICE
    from thief.record.folders import Book

    chosen = BidOptions(
        market, battery, day, output, picture, orders, auction, portfolio, area, start_soc, site, record, quiet, details
    )
    with only_warnings(quiet):
        desk = Desk(replace(chosen, awards=awards), requires_prices=PRICE in (require or []))
        for name in desk.fleet.markets:
            with desk.fleet.serving(Book(name)):
                params = desk.params_of(name, model=model, hierarchy=hierarchy, resolution=resolution)
                settings = settings_in(
                    params, days=days, band_days=band_days, without=without or [], require=require or []
                )
                forecast_and_bid(desk, params, settings, wait)
        desk.fleet.finish(output)
