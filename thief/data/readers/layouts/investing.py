"""investing.com's price histories. Only the file's name or title says which instrument one holds."""

from thief.data.readers.clocks import as_times
from thief.data.readers.dates import DAY
from thief.data.readers.headers import fuel_of
from thief.data.readers.reading import Found, Request
from thief.data.readers.table import Table
from thief.market.columns import CLOSES
from thief.support.errors import InputError


def read(table: Table, request: Request) -> Found | None:
    close = table.find(r"^(price|close|zuletzt|.{0,2}ltimo|dernier|laatste|ostatnio|senaste)$")
    if not close or not table.find(r"^(open|er.{0,3}ffn|ap?b?ertura|ouv|otwarcie|.ppen)"):
        return None
    path = table.body.path
    fuel = fuel_of(f"{path.name} {table.title}")
    chosen = request.named(table, [fuel] if fuel else CLOSES) or ({fuel: close[0]} if fuel else {})
    if not chosen:
        raise InputError(
            f"{table.body.place}: a price history that is not known to be a fuel. Put {' or '.join(CLOSES)} "
            f"in the file's name if it is one, or name the column: --column 'ttf={path.name}:{table.header[close[0]]}'."
        )
    usual = "mdy" if table.find("^(price|close)$") else "dmy"
    days = table.moments(table.dated[0], request.market.date_order, usual).clock // DAY * DAY
    return Found("investing.com history", request.read(table, as_times(days), chosen), table.remarks)
