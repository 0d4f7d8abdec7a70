"""What a market's stored data was made from, so that a machine which cannot make it again keeps it."""

from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from thief.artifacts import paths
from thief.artifacts.files import read_json, write_json
from thief.artifacts.raw import raw_digest
from thief.data.providers.keys import ENTSOE_KEY, read_key
from thief.data.sources.choice import may_need_token
from thief.params import Params
from thief.support.errors import InputError
from thief.support.folders import visible_files


@dataclass(frozen=True)
class Origin:
    """settings: those of the market and of each neighbour. files: a digest for each of them that has raw files.

    days: the backtest's settings. token: whether ENTSO-E's was set, where it is of use. It is never the token itself.
    """

    settings: dict[str, str]
    files: dict[str, str]
    days: str
    token: bool

    def lacks(self, stored: "Origin") -> str | None:
        """What the stored data was made with and this machine has not, if nothing else differs."""
        absent = [str(paths.raw(name)) for name in stored.files if name not in self.files]
        # Files are read whole, so other days need no other data.
        if absent and self.settings == stored.settings and self.files.items() <= stored.files.items():
            return f"the files of {' and '.join(absent)}"
        return ENTSOE_KEY if not self.token and replace(self, token=True) == stored else None


def _file(market: str) -> Path:
    return paths.market_data(market) / "origin.json"


def has_token(market: str, params: Params) -> bool:
    own = params.market[market]
    is_of_use = any(may_need_token(params.market[name], own.as_of) for name in (market, *own.neighbours))
    return is_of_use and bool(read_key(ENTSOE_KEY))


def origin_here(market: str, params: Params) -> Origin:
    names = (market, *params.market[market].neighbours)
    return Origin(
        settings={name: params.market[name].model_dump_json(exclude_defaults=True) for name in names},
        files={name: raw_digest(name) for name in names if visible_files(paths.raw(name))},
        days=params.backtest[market].model_dump_json(exclude_defaults=True),
        token=has_token(market, params),
    )


def stored_origin(market: str) -> Origin | None:
    """None without stored data, and for that of an earlier release."""
    with suppress(InputError, TypeError):
        return Origin(**read_json(_file(market)))
    return None


def write_origin(market: str, origin: Origin) -> None:
    write_json(_file(market), asdict(origin))
