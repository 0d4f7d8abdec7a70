"""The options that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from thief.support.errors import InputError

if TYPE_CHECKING:
    from thief.params import MarketParams

Timezone = Annotated[str, Option(help="The market's time zone, such as Europe/Berlin.")]
OptionalTimezone = Annotated[
    str | None, Option(help="The market's time zone, such as Europe/Berlin. Needed to read prices.")
]
Zone = Annotated[str | None, Option(help="The market's bidding zone, such as DE-LU.")]
Resolution = Annotated[int, Option(help="Minutes in a period: 60 or 15.")]
Columns = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=[FILE:]HEADER", help="Say what a column holds, such as price=Spot or forecast=LEAR. Repeatable."
    ),
]
DateOrder = Annotated[
    str | None, Option(help="How to read dates such as 01/02/2024: dmy (day first) or mdy (month first).")
]
Decimal = Annotated[str | None, Option(help="The decimal mark in numbers such as 1,234: point or comma.")]
FileTimezone = Annotated[
    str | None, Option(help="The time zone of times that the file gives without one, such as UTC.")
]
TimeMarks = Annotated[
    str | None, Option(help="Whether a time marks the start or end of its period, if the file does not show it.")
]
Hierarchy = Annotated[
    str, Option(help="A hierarchy, such as block or spread, or a function such as custom.ideas.steps.")
]
Market = Annotated[
    str | None, Option(help="A market in params.yaml. Default: those of `batteries`, or the only one in `markets`.")
]
Battery = Annotated[str | None, Option(help="One of `batteries` in params.yaml. Default: all of them.")]
Format = Annotated[str, Option("--format", metavar="table|csv|json", help="The output format.")]
Details = Annotated[bool, Option("--details", help="In a table, also print each period, trade and order.")]
Picture = Annotated[Path | None, Option(help="Also draw the forecast, to a .png, .svg or .pdf file.")]
StartSoc = Annotated[
    float | None,
    Option(
        metavar="SHARE",
        help="The measured charge when the day starts, from 0 to 1. Default: what the recorded orders leave.",
    ),
]
Record = Annotated[bool, Option(help="Record the bid, so that `thief track` can score it. Turn this off for a trial.")]
Orders = Annotated[Path | None, Option(metavar="FILE", help="Write the orders to this CSV file.")]
Auction = Annotated[
    Path | None,
    Option(
        metavar="FILE", help="Nord Pool's saved reply for the day's auction. With it, API requests are also written."
    ),
]
Portfolio = Annotated[
    str | None, Option(help="Your portfolio at Nord Pool. Default: the only one in the --auction file.")
]
Area = Annotated[
    str | None, Option(help="Nord Pool's area code. Default: the zone's, or the only one in the --auction file.")
]
Site = Annotated[
    Path | None,
    Option(metavar="FILE", help="A file with the site's limits and generation by time. Default: battery.site."),
]
Awards = Annotated[
    Path | None,
    Option(metavar="FILE", help="The reserve that you won. Default: what the published prices imply for your offers."),
]
Quiet = Annotated[bool, Option("--quiet", help="Print only warnings and errors on standard error. Useful with cron.")]
Wait = Annotated[
    int,
    Option(
        min=1,
        max=86_400,
        metavar="SECONDS",
        help="The time limit for downloads. After it, the command uses the data that it has.",
    ),
]


def _named_columns(choices: Sequence[str] | None) -> dict[str, str]:
    columns: dict[str, str] = {}
    for choice in choices or []:
        name, _, header = (part.strip() for part in choice.partition("="))
        if not header or name in columns:
            raise InputError(f"--column {choice}: write NAME=HEADER, such as price=Spot, and use each NAME only once.")
        columns[name] = header
    return columns


def for_a_file(market: "MarketParams", column: Sequence[str] | None, file_timezone: str | None) -> "MarketParams":
    """A project's market, with what the options say of one file in place of what it says of its own."""
    checked = market_from(market.timezone, column, file_timezone=file_timezone)
    return market.model_copy(update={"columns": checked.columns, "file_timezone": checked.file_timezone})


def market_from(timezone: str | None, column: Sequence[str] | None, **settings: Any) -> "MarketParams":
    from thief.params import MarketParams
    from thief.support.settings import validate

    if timezone is None:
        raise InputError("--timezone: needed to read market data. Give the market's time zone, such as Europe/Berlin.")
    values = {"timezone": timezone, "columns": _named_columns(column), **settings}
    return validate(MarketParams, values, source="options")


def files_in(given: Sequence[Path]) -> list[Path]:
    """Each file, and the data files in each folder."""
    from thief.data.sources.load import data_files

    return [path for entry in given for path in (data_files(entry) if entry.is_dir() else [entry])]
