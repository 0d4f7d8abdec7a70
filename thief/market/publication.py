"""When each input for a day comes out. All times are on the day before delivery, on the auction's clock."""

from thief.market.columns import PRICE, column_named
from thief.params import MarketParams
from thief.support.arrays import Array

GATE = "12:00"
_DAY_SECONDS = 86_400


def published_at(market: MarketParams, column: str) -> str:
    """When a column comes out: at its usual time, unless the market's `published` says otherwise."""
    return market.published.get(column, column_named(column).out_at)


def is_out(market: MarketParams, column: str) -> bool:
    """Whether a forecast for a day may see that day's values, or of prices those of the day before.

    The paper's convention, without `as_of`, sees all.
    """
    return market.as_of is None or column == PRICE or published_at(market, column) <= market.as_of


def longest_lead(market: MarketParams, issued: Array, days: Array) -> Array:
    """The most days before delivery at which a forecast sees each issue. Without `as_of` it sees that whole day's.

    issued: in seconds since 1970 on the auction's clock. days: the delivery days, in days since 1970.
    """
    as_of = 3600 * int(market.as_of[:2]) + 60 * int(market.as_of[3:]) if market.as_of else _DAY_SECONDS
    first_day_seen = issued // _DAY_SECONDS + (issued % _DAY_SECONDS > as_of)
    return days - first_day_seen


def convention(market: MarketParams) -> str:
    """What a forecast is allowed to know, as a sentence."""
    if market.as_of is None:
        return (
            "The paper's convention: every input for a day counts as known, even its wind and solar forecasts, which "
            "usually come out after the auction."
        )
    late = f", which is after the auction closes at {GATE}" if market.as_of >= GATE else ""
    moved = ", ".join(f"{column} at {time}" for column, time in market.published.items())
    return f"As of {market.as_of} on the day before delivery{late}{f', with {moved}' if moved else ''}."
