"""`thief sent`: which of a day's bids went to the exchange."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from thief.commands.options import Battery, Market
from thief.support.errors import InputError


def sent(
    orders: Annotated[Path, Argument(metavar="FILE", help="The order file that you submitted.")],
    market: Market = None,
    battery: Battery = None,
) -> None:
    """Record which orders you submitted."""
    from thief.commands.fleet import Fleet, owner_of_file
    from thief.params import load_params
    from thief.record.issued import from_file
    from thief.record.submitted import against_what_was_sent, store_sent, submitted

    params = load_params()
    fleet = Fleet(params, market, battery or owner_of_file(orders, params))
    for book in fleet.books:
        with fleet.serving(book):
            issued = from_file(path := fleet.file(book, orders), params, book, None)
            known = submitted(book, issued.day)
            if known is None:
                raise InputError(
                    f"{path}: no bid is recorded for {issued.day}. `thief settle` takes this file as it is."
                )
            if known.known_from == "result" and against_what_was_sent(issued, is_what_if=True).known_from == "what_if":
                raise InputError(f"{path}: the exchange's result for {issued.day} is for other orders, and it holds.")
            store_sent(issued)
            what = f"Bid {issued.bid}" if issued.bid else "An edited bid"
            fleet.add_output(book, f"{what} is recorded as sent for {book.battery or book.market} on {issued.day}.\n")
    fleet.finish("table")
