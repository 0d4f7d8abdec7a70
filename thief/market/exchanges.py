"""The exchanges: which kinds of order each takes from one portfolio, how many, and how sure we are of that."""

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Exchange:
    """An exchange's limits for one day. The defaults allow plain orders only.

    confirmed: what is known of them, in words.
    groups: the exclusive groups, with the linked ones. blocks: the most in one of them.
    linked_groups: those in which each block has a child. pairs: the most such parents in one. loops: the loop pairs.
    all_blocks: the most blocks in all, with the children. groups_per_side: the most groups that buy, and that sell.
    """

    confirmed: str
    groups: int = 0
    blocks: int = 15
    linked_groups: int = 0
    pairs: int = 15
    loops: int = 0
    all_blocks: float = inf
    groups_per_side: float = inf

    @property
    def ties_sales_to_purchases(self) -> bool:
        """Whether a purchase and a sale can be accepted together or not at all, which a bound on the loss takes."""
        return self.loops > 0 or min(self.groups, self.linked_groups) > 0


_NOTHING = "The exchange's groups, links and loops are not confirmed, so we assume none."
EXCHANGES = {
    "nordpool": Exchange(
        "Nord Pool's limits are from its Nordic and Baltic specifications, and are not confirmed for other zones. "
        "That on linked groups is from a help page. We assume that children count towards both limits on blocks.",
        groups=10,
        blocks=24,
        linked_groups=3,
        pairs=12,
        loops=3,
        all_blocks=100,
    ),
    "omie": Exchange(
        "OMIE's limits are reported by third parties, and blocks that buy are not confirmed.",
        groups=2,
        blocks=5,
        groups_per_side=1,
    ),
    "epex": Exchange("EPEX SPOT offers groups, links and loops, but their limits are not confirmed."),
    "gme": Exchange(_NOTHING),
    "semopx": Exchange(_NOTHING),
    "other": Exchange(_NOTHING),
}
# What `battery.orders` allows if it names no exchange.
UNNAMED = Exchange("These limits are cautious guesses.", groups=3, linked_groups=3, loops=3)

# These have several exchanges, of which Nord Pool is the one whose rules are public.
SHARED_COUNTRIES = ("AT", "BE", "DE", "FR", "NL", "PL")
_BY_COUNTRY = dict.fromkeys(["DK", "EE", "FI", "LT", "LV", "NO", "SE", *SHARED_COUNTRIES], "nordpool")
_BY_COUNTRY |= {"ES": "omie", "PT": "omie", "IT": "gme", "IE": "semopx"}


def exchange_in(country: str) -> str:
    """The name of the exchange that a new project in that country bids at."""
    return _BY_COUNTRY.get(country, "other")
