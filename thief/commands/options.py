"""The options that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from thief.support.errors import InputError

if TYPE_CHECKING:
    from thief.params import MarketParams

Timezone = Annotated[str, Option(help="The market's clock, such as Europe/Berlin.")]
OptionalTimezone = Annotated[str | None, Option(help="The market's clock, such as Europe/Berlin. Prices need it.")]
Zone = Annotated[str | None, Option(help="Its bidding zone, such as DE-LU.")]
Resolution = Annotated[int, Option(help="Minutes in a period: 60 or 15.")]
Columns = Annotated[
    list[str] | None,
    Option(metavar="NAME=[FILE:]HEADER", help="Say what a column holds, such as res_forecast=value. Repeatable."),
]
DateOrder = Annotated[str | None, Option(help="dmy or mdy, for dates such as 01/02/2024.")]
Decimal = Annotated[str | None, Option(help="point or comma, for numbers such as 1,234.")]
FileTimezone = Annotated[str | None, Option(help="The clock of times that state none, such as UTC.")]
TimeMarks = Annotated[str | None, Option(help="start or end: what a time marks in a file that does not show it.")]
Hierarchy = Annotated[str, Option(help="A hierarchy, such as block or spread.")]
Market = Annotated[str | None, Option(help="A market in params.yaml. Default: the only one in `markets`.")]
Quiet = Annotated[bool, Option("--quiet", help="Put only warnings and errors on standard error, as for cron.")]
Wait = Annotated[
    int, Option(min=1, max=86_400, metavar="SECONDS", help="Time for downloads. Then it uses what it has.")
]


def market_from(timezone: str | None, column: Sequence[str] | None, **settings: Any) -> "MarketParams":
    from thief.params import MarketParams
    from thief.support.settings import validate

    if timezone is None:
        raise InputError("--timezone: needed to read market data. Give the market's clock, such as Europe/Berlin.")
    columns: dict[str, str] = {}
    for choice in column or []:
        name, _, header = (part.strip() for part in choice.partition("="))
        if not header or name in columns:
            raise InputError(f"--column {choice}: write NAME=HEADER, such as price=Spot, and each NAME once.")
        columns[name] = header
    return validate(MarketParams, {"timezone": timezone, "columns": columns, **settings}, source="options")


def files_in(given: Sequence[Path]) -> list[Path]:
    """Each file, and the data files in each folder."""
    from thief.sources.load import data_files

    return [path for entry in given for path in (data_files(entry) if entry.is_dir() else [entry])]
