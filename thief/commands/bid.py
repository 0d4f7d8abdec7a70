"""`thief bid`: orders from a recorded forecast, or from a user's own."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from thief.commands import options
from thief.support.console import only_warnings
from thief.support.errors import InputError


def bid(
    forecast: Annotated[
        Path | None,
        Argument(metavar="[FILE]", help="Your own curve, or several as scenarios. Default: the recorded forecast."),
    ] = None,
    scenarios: Annotated[Path | None, Option(metavar="FILE", help="Your own scenarios, beside one curve.")] = None,
    resolution: Annotated[
        int | None, Option(metavar="15|60", help="Minutes in a period of a bid from FILE. Default: the market's.")
    ] = None,
    day: Annotated[
        str | None, Option("--date", metavar="YYYY-MM-DD", help="The delivery day. Default: the next one to bid on.")
    ] = None,
    market: options.Market = None,
    battery: options.Battery = None,
    orders: options.Orders = None,
    start_soc: options.StartSoc = None,
    site: options.Site = None,
    auction: options.Auction = None,
    portfolio: options.Portfolio = None,
    area: options.Area = None,
    output: options.Format = "table",
    details: options.Details = False,
    picture: options.Picture = None,
    record: options.Record = True,
    wait: options.Wait = 240,
    quiet: options.Quiet = False,
    awards: options.Awards = None,
    column: options.Columns = None,
    file_timezone: options.FileTimezone = None,
) -> None:
    """Bid from the recorded forecast, or from your own."""
    from thief.commands.daily import bid_from_files, bid_from_the_record
    from thief.commands.desk import BidOptions, Desk
    from thief.record.folders import Book

    chosen = BidOptions(
        market, battery, day, output, picture, orders, auction, portfolio, area, start_soc, site, record, quiet, details
    )
    with only_warnings(quiet):
        desk = Desk(replace(chosen, awards=awards))
        if (scenarios or resolution or column or file_timezone) and not forecast:
            raise InputError("--scenarios, --resolution, --column and --file-timezone: need a FILE with your forecast.")
        desk.fleet.refuse_for_several(batteries={}, markets={str(forecast): forecast})
        for name in desk.fleet.markets:
            with desk.fleet.serving(Book(name)):
                if forecast:
                    params = desk.params_of(name, resolution=resolution)
                    spelling = options.for_a_file(params.market[name], column, file_timezone)
                    bid_from_files(desk, spelling, params, forecast, scenarios, wait)
                else:
                    bid_from_the_record(desk, name, wait)
        desk.fleet.finish(output)
