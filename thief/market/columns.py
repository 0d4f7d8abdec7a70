"""The table of a market's columns: when each is known, what stands in until then, and where it comes from.

A new input is one row here. The reader, the cut, storage, the keys of saved fits and the leak tests follow from it.
"""

from dataclasses import dataclass
from typing import Literal

PRICE = "price"
LOAD = "load_forecast"
RENEWABLES = "res_forecast"
# An earlier auction's result or a vendor's forecast. It is optional, and never stands in for the price.
EARLY = "early_price"
WEATHER = "weather"
# The part of the renewables that is solar. It comes with them.
SOLAR_PART = "solar_forecast"
GAS = "ttf"
# A forecast in °C. Without a file of its own, it is the mean over the weather's places.
TEMPERATURE = "temperature"
# The prices of reserve capacity. Models see one only if it is also listed under `extra`.
FCR_PRICE, AFRR_UP_AVERAGE, AFRR_UP_MARGINAL, AFRR_DOWN_AVERAGE, AFRR_DOWN_MARGINAL = RESERVE_PRICES = (
    "fcr_price",
    "afrr_up_average",
    "afrr_up_marginal",
    "afrr_down_average",
    "afrr_down_marginal",
)


@dataclass(frozen=True)
class Column:
    """A kind of input. The defaults are those of a user's own column.

    words: what messages call it.
    out_at: when a day's values come out, on the day before and on the auction's clock.
    close_days_before: for a daily closing price, how many days before delivery the last usable close is.
    stand_in: the guess in `known/stand_ins.py` for a day that is not out. With None, models go without the column.
    header: a pattern for its header or file name, in plain words. `data/readers/headers.py` has the others' rules.
    providers: the key under `market.<m>.source` that names who supplies it. With None, it comes from files.
    checks: the rule in `known/plausible.py` that finds its impossible values.
    in_paper: whether the paper's models read it.
    """

    words: str
    out_at: str = "00:00"
    close_days_before: int | None = None
    stand_in: Literal["latest_day", "similar_day", "recent_days"] | None = "latest_day"
    header: str | None = None
    providers: Literal["price", "forecasts", "early_price"] | None = None
    checks: Literal["any", "price", "level", "generation"] = "any"
    in_paper: bool = False


TABLE = {
    PRICE: Column("latest price", checks="price", out_at="13:00", providers="price", in_paper=True),
    LOAD: Column(
        "load forecast", checks="level", out_at="10:00", stand_in="similar_day", providers="forecasts", in_paper=True
    ),
    RENEWABLES: Column(
        "renewables forecast",
        checks="generation",
        out_at="18:00",
        stand_in="recent_days",
        providers="forecasts",
        in_paper=True,
    ),
    EARLY: Column("early price", checks="price", out_at="11:20", stand_in=None, providers="early_price"),
    TEMPERATURE: Column("temperature", out_at="08:00", header=r"^temperature( forecast)?( c)?$"),
    WEATHER: Column("weather", out_at="08:00", stand_in=None),
    "api2": Column(
        "coal price",
        checks="level",
        close_days_before=2,
        header=r"\bapi ?2\b|\bmtf f\b|rotterdam|(coal|kohle).*\bara\b",
        in_paper=True,
    ),
    GAS: Column("gas price", checks="level", close_days_before=2, header=r"\bttf\b|dutch.*gas", in_paper=True),
    "eua": Column(
        "carbon price",
        checks="level",
        close_days_before=2,
        header=r"\beuas?\b|carbon emissions futures|(carbon|co2) pr[ie]",
    ),
    FCR_PRICE: Column("FCR price", out_at="08:15"),
    AFRR_UP_AVERAGE: Column("mean price of aFRR up", out_at="09:30"),
    AFRR_UP_MARGINAL: Column("highest price of aFRR up", out_at="09:30"),
    AFRR_DOWN_AVERAGE: Column("mean price of aFRR down", out_at="09:30"),
    AFRR_DOWN_MARGINAL: Column("highest price of aFRR down", out_at="09:30"),
}

CLOSES = tuple(name for name, column in TABLE.items() if column.close_days_before)
BY_PERIOD = tuple(name for name in TABLE if name not in (*CLOSES, WEATHER, *RESERVE_PRICES))
PAPERS_CURVES = tuple(name for name in BY_PERIOD if TABLE[name].in_paper)


def column_named(name: str) -> Column:
    """A column's row in the table, or the row of a user's own column."""
    return TABLE.get(name) or Column(f"column {name}")


def is_beyond_paper(name: str) -> bool:
    """Whether it is one of our columns that the paper's models leave alone."""
    return name in TABLE and not TABLE[name].in_paper


def neighbours_key(neighbour: str, column: str) -> str:
    """The name of a neighbour's column among the market's own."""
    return f"{neighbour}:{column}"


def split_key(key: str) -> tuple[str, str]:
    """The neighbour and the column in such a name. Any other name comes back whole, with no column."""
    neighbour, _, column = key.partition(":")
    return neighbour, column
