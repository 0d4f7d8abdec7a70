"""`thief settle`: which orders were accepted, and the schedule to run."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from thief.commands.options import Battery, Columns, FileTimezone, Format, Market, Quiet, Wait, for_a_file
from thief.support.console import only_warnings
from thief.support.errors import InputError, choose, parse_day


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
    output: Format = "table",
    wait: Wait = 240,
    schedules: Annotated[
        Path | None, Option(metavar="DIR", help="Also write the schedule as CSV to DIR/<day>.csv.")
    ] = None,
    record: Annotated[
        bool, Option(help="Record the charge at the end of the day, so that the next forecast starts from it.")
    ] = True,
    quiet: Quiet = False,
    battery: Battery = None,
    column: Columns = None,
    file_timezone: FileTimezone = None,
) -> None:
    """Print a day's accepted orders and the schedule to run."""
    from thief.artifacts.files import write_whole
    from thief.commands.fleet import Fleet, owner_of_file
    from thief.params import load_params
    from thief.record import submitted
    from thief.record.folders import unless_it_cannot_be_recorded
    from thief.record.issued import from_file
    from thief.record.settled import record_settlement, settle_day
    from thief.record.settled_formats import FORMATS, sentences_beside

    render, params = choose(FORMATS, output, "--format"), load_params()
    delivery_day = parse_day(day, "--date") if day else None
    fleet = Fleet(params, market, battery or owner_of_file(orders, params))
    fleet.refuse_for_several(batteries={"--result": result, "--start-soc": start_soc}, markets={"--prices": prices})
    if prices and fleet.markets:
        name = fleet.markets[0]
        market_of_file = for_a_file(params.market[name], column, file_timezone or params.market[name].file_timezone)
        params = params.model_copy(update={"market": params.market | {name: market_of_file}})
    elif not prices and (column or file_timezone):
        raise InputError("--column and --file-timezone: need --prices FILE, which they describe.")
    with only_warnings(quiet):
        for book in fleet.books:
            with fleet.serving(book):
                if orders:
                    issued = from_file(fleet.file(book, orders), params, book, delivery_day)
                    issued = issued if day or prices or result else submitted.due_for_settlement(issued)
                    issued = issued if result else submitted.against_what_was_sent(issued, is_what_if=bool(prices))
                else:
                    issued = submitted.from_record(book, delivery_day)
                    issued = submitted.owner_of_result(result, issued) if result else issued
                settled = settle_day(issued, params, prices_file=prices, result=result, wait=wait, start_soc=start_soc)
                is_for_real = issued.known_from != "what_if"
                if schedules and is_for_real:
                    folder = schedules if battery else schedules / book.battery
                    write_whole({folder / f"{issued.day}.csv": FORMATS["csv"](settled)})
                if record and is_for_real:
                    with unless_it_cannot_be_recorded("settlement", "the next starting charge comes from prices alone"):
                        record_settlement(settled)
                fleet.add_output(book, render(settled))
                for line in sentences_beside(settled, output, quiet=quiet):
                    fleet.say(book, line)
        fleet.finish(output)
