"""Which inputs are downloaded, and from whom, given a market's settings and what its files hold."""

from collections.abc import Iterable
from datetime import date, timedelta

import pandas as pd

from thief.data.providers import PRICES_ONLY, PROVIDERS, WEATHER_PROVIDERS, listed, provider_class
from thief.data.providers.base import SPLIT_ZONES
from thief.data.providers.keys import ENTSOE_KEY, read_key
from thief.market.columns import EARLY, PAPERS_CURVES, PRICE, RENEWABLES, TABLE, WEATHER
from thief.market.publication import is_out
from thief.market.reserve_zones import reserve_zone
from thief.market.reserves import FCR, PRODUCTS
from thief.market.zones import zone_key
from thief.params import MarketParams, SourceParams
from thief.support.errors import InputError, choose

FILES, SIMULATED = "files", "simulated"
_EXAA_SOURCE = "entsoe"


def _has_exaa(market: MarketParams) -> bool:
    return (market.zone or "").upper().replace("_", "-") in SPLIT_ZONES


def _providers(sources: list[str], valid: Iterable[str], setting: str) -> list[str]:
    """Files are read in any case, so they need no place in the result."""
    for source in sources:
        if source == SIMULATED:
            raise InputError(f"{setting}: simulated data cannot be mixed with real data. Name a provider or `files`.")
        choose(dict.fromkeys([FILES, *valid]), source, setting)
    return [source for source in sources if source != FILES]


def _able_providers(column: str) -> list[str]:
    """The providers that have a column at all."""
    if column == EARLY:
        return [_EXAA_SOURCE]
    return [provider for provider in PROVIDERS if column == PRICE or provider not in PRICES_ONLY]


def listed_sources(market: MarketParams, column: str) -> list[str]:
    """What `market.<m>.source` lists for a column, `files` included. A plain list serves prices and forecasts."""
    key = TABLE[column].providers
    if isinstance(market.source, SourceParams):
        return listed(getattr(market.source, key) or []) if key else []
    return listed(market.source) if column in PAPERS_CURVES else []


def may_need_token(market: MarketParams, as_of: str | None) -> bool:
    """Whether ENTSO-E may be asked, by name or for EXAA's prices. as_of: that of the market which is forecast."""
    sources = {source for column in TABLE for source in listed_sources(market, column)}
    return _EXAA_SOURCE in sources or bool(sources - {FILES, SIMULATED} and as_of and _has_exaa(market))


def named_sources(name: str, market: MarketParams) -> dict[str, list[str]]:
    """Each column's providers in order, as far as the settings name any."""
    setting = f"params.yaml: market.{name}.source"
    if market.source == SIMULATED:
        if market.zone:
            raise InputError(
                f"{setting}: simulated data cannot stand in for the real zone {market.zone}. "
                "Remove `zone`, or choose another source."
            )
        return {column: [] for column in PAPERS_CURVES}
    sources = {}
    for column, row in TABLE.items():
        names, able = listed_sources(market, column), _able_providers(column)
        if names and isinstance(market.source, SourceParams):
            sources[column] = _providers(names, able, f"{setting}.{row.providers}")
        elif names:
            valid = [SIMULATED, *PROVIDERS] if isinstance(market.source, str) else PROVIDERS
            sources[column] = [provider for provider in _providers(names, valid, setting) if provider in able]
    if sources.get(EARLY) and not _has_exaa(market):
        raise InputError(
            f"{setting}.{EARLY}: ENTSO-E has an earlier auction only for the zones {' and '.join(SPLIT_ZONES)}. "
            "Remove the setting, or use `files`."
        )
    return sources


def histories(own: pd.DataFrame, market: MarketParams, first: date) -> list[str]:
    """The files' columns that begin early enough to stand alone."""
    latest = first + timedelta(min(market.max_gap_days + 1, (date.max - first).days))
    known = {str(column): values.dropna() for column, values in own.items()}
    return [column for column, values in known.items() if len(values) and values.index[0].date() <= latest]


def columns_to_ask(
    market: MarketParams, sources: dict[str, list[str]], own_histories: list[str]
) -> tuple[dict[str, list[str]], list[str]]:
    """The providers of each column that is to be downloaded, and notes on the choice."""
    # Providers that are listed beside `files` are there to fill them.
    to_fill = [column for column in sources if sources[column] and FILES in listed_sources(market, column)]
    own_histories = [column for column in own_histories if column not in to_fill]
    if not isinstance(market.source, SourceParams) and PRICE in own_histories:
        return {}, []
    asked = {column: source for column, source in sources.items() if source and column not in own_histories}
    open_choice = EARLY not in sources and EARLY not in own_histories
    if not (open_choice and PRICE in asked and _has_exaa(market) and market.as_of and is_out(market, EARLY)):
        return asked, []
    if not read_key(ENTSOE_KEY):
        return asked, [
            f"{EARLY}: EXAA's prices were not downloaded, as ENTSO-E needs a token in {ENTSOE_KEY}. "
            "They make the forecast much better: see docs/providers.md."
        ]
    return asked | {EARLY: [_EXAA_SOURCE]}, []


def weather_to_ask(
    name: str, market: MarketParams, *, live: bool, horizon: int = 1
) -> tuple[dict[str, list[str]], list[str]]:
    """As `columns_to_ask`. A live forecast always wants weather, since wind and solar may come late."""
    if market.weather is None or market.weather not in WEATHER_PROVIDERS:
        return {}, []
    if live or horizon > 1 or not is_out(market, RENEWABLES):
        return {WEATHER: [market.weather]}, []
    # A wrong zone is better found now than at the first live forecast.
    provider_class(market.weather)(name, market)
    return {}, [
        f"{WEATHER}: not downloaded, since this backtest knows each day's {RENEWABLES} and needs no estimate of it."
    ]


def reserves_to_ask(market: MarketParams) -> dict[str, list[str]]:
    """The provider of each auction that the market's zone has. Elsewhere, the provider itself refuses the zone."""
    if market.reserve_prices is None:
        return {}
    auctions = [product.auction for product in PRODUCTS if reserve_zone(market) in map(zone_key, product.zones)]
    return {auction: [market.reserve_prices] for auction in auctions or [FCR]}
