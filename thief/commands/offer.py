"""`thief offer`: the morning's offers of reserve."""

from pathlib import Path
from typing import Annotated

from typer import Option

from thief.commands import options
from thief.support.console import only_warnings


def offer(
    product: Annotated[
        str | None,
        Option(metavar="fcr|afrr", help="The auction. Default: the next to close, or for a past morning all in turn."),
    ] = None,
    offers: Annotated[Path | None, Option(metavar="FILE", help="Write the offers to this CSV file.")] = None,
    awards: options.Awards = None,
    day: Annotated[
        str | None, Option("--date", metavar="YYYY-MM-DD", help="The delivery day. Default: the next one to bid on.")
    ] = None,
    market: options.Market = None,
    battery: options.Battery = None,
    start_soc: options.StartSoc = None,
    site: options.Site = None,
    output: options.Format = "table",
    record: options.Record = True,
    wait: options.Wait = 240,
    quiet: options.Quiet = False,
) -> None:
    """Print the offers of reserve for the next gate."""
    from thief.commands.desk import BidOptions, Desk
    from thief.commands.morning import offer_reserve, set_aside_earlier_offers

    chosen = BidOptions(
        market, battery, day, output, start_soc=start_soc, site=site, record=record, quiet=quiet, awards=awards
    )
    with only_warnings(quiet):
        if offers and not day:
            set_aside_earlier_offers(offers)
        desk = Desk(chosen)
        offer_reserve(desk, product, offers, wait)
        desk.fleet.finish(output)
