"""`thief settle`: which orders were accepted, and the schedule to run."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from thief.commands.options import Market, Quiet, Wait
from thief.support.console import only_warnings, say
from thief.support.errors import choose, parse_day


def settle(
    orders: Annotated[
        Path | None, Argument(metavar="[FILE]", help="An order file. Default: the orders in the record.")
    ] = None,
    market: Market = None,
    day: Annotated[
        str | None,
        Option(
            "--date",
            metavar="YYYY-MM-DD",
            help="The delivery day. Default: the order file's, or the last day whose auction has closed.",
        ),
    ] = None,
    prices: Annotated[
        Path | None, Option(metavar="FILE", help="The day's prices. Default: the market's files and providers.")
    ] = None,
    result: Annotated[
        Path | None, Option(metavar="FILE", help="The exchange's result: the accepted orders, or Nord Pool's trades.")
    ] = None,
    start_soc: Annotated[
        float | None, Option(metavar="SHARE", help="The real charge when the day starts. Default: the forecast's.")
    ] = None,
    output: Annotated[str, Option("--format", metavar="table|csv|json", help="The output format.")] = "table",
    wait: Wait = 240,
    schedules: Annotated[
        Path | None, Option(metavar="DIR", help="Also write the schedule as CSV to DIR/<day>.csv.")
    ] = None,
    record: Annotated[
        bool, Option(help="Record the charge at the end of the day, so that the next forecast starts from it.")
    ] = True,
    quiet: Quiet = False,
) -> None:
    """Print a day's accepted orders and the schedule to run."""
    from thief.live.job import market_named
    from thief.live.order_output import write_whole
    from thief.params import load_params
    from thief.record.issued import due_for_settlement, from_file, from_record
    from thief.record.run import record_settlement
    from thief.record.settled import settle_day
    from thief.record.settled_formats import FORMATS, conclusion, heading, warnings

    render, params = choose(FORMATS, output, "--format"), load_params()
    name = market_named(params, market)
    delivery_day = parse_day(day, "--date") if day else None
    with only_warnings(quiet):
        issued = from_file(orders, params, name, delivery_day) if orders else from_record(name, delivery_day)
        if orders and not (day or prices or result):
            issued = due_for_settlement(issued)
        settled = settle_day(issued, params, prices_file=prices, result=result, wait=wait, start_soc=start_soc)
        if schedules:
            write_whole({schedules / f"{issued.day}.csv": FORMATS["csv"](settled)})
        if record:
            record_settlement(settled)
        sys.stdout.write(render(settled))
        if quiet:
            lines = [f"Warning: {sentence}" for sentence in warnings(settled)]
        elif output == "csv":
            lines = [*heading(settled), *conclusion(settled)]
        else:
            lines = [*warnings(settled), *settled.notes] if output == "json" else []
        for line in lines:
            say(line)
