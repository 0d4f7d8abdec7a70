"""The params.yaml of a project for one bidding zone, derived from the checkout's own."""

from datetime import timedelta
from difflib import get_close_matches
from io import StringIO
from typing import Any
from zoneinfo import ZoneInfo

from ruamel.yaml import YAML
from ruamel.yaml.representer import RoundTripRepresenter

from thief.market.exchanges import EXCHANGES, SHARED_COUNTRIES, exchange_in
from thief.market.zones import HALF_HOURLY, ZONES, Zone, find_zone, is_whole_country, zone_key
from thief.project.source import TEMPLATE
from thief.support import now
from thief.support.errors import InputError

WEATHER_TERMS = (
    "Open-Meteo's weather data is CC BY 4.0, and its free API is for non-commercial use only.",
    "Customers of Open-Meteo set OPEN_METEO_API_KEY.",
)
# Energy-Charts has these zones' prices under CC BY 4.0, by its documentation. Each reply states its own licence.
_OPEN_PRICES = {"AT", "BE", "CZ", "DE-LU", "DK-1", "DK-2", "FR", "HU", "IT-NORD", "NL", "NO-2"}
_OPEN_PRICES |= {"PL", "SE-4", "SI"}
_TEST_DAYS = 91
# The smallest volume that the coupled auction's exchanges take.
_STEP_MW = 0.1
# Providers can be a few days late with prices.
_DAYS_BACK = 4

_HEAD = """\
# What to run. docs/params.md explains every key.
markets: [{name}]
models: [blend]
hierarchies: [combined]

market:
  {name}:
    timezone: {zone.timezone}
    zone: {zone.code}
    resolution: 15  # {on_resolution}
    as_of: "11:30"  # the cut-off for inputs, in Central European time on the day before delivery; bids are due at 12:00
{source_terms}
    source: {source}
    # {terms[0]}
    # {terms[1]}
    weather: open_meteo
    # Neighbouring zones improve the forecast: docs/inputs.md. This zone's are {neighbours}.
{germany}
# `window` is the number of days to train on. Keep the quotes: DVC cannot store an unquoted date.
backtest:
  {name}: {{window: 1085, start: "{start}", end: "{end}"}}
"""
_GERMANY = """\
    # {needs}
    neighbours: [de]
  de: {{timezone: Europe/Berlin, zone: DE-LU, source: [smard, energy_charts]}}
"""
_GERMANY_NEEDS = (
    "Germany is set as a neighbour. Its data needs no key, but EXAA's earlier auction needs ENTSOE_API_KEY."
)


def builds_on_germany(zone: Zone) -> bool:
    """Whether Germany's early price can serve it. Austria has EXAA's prices for itself."""
    return "DE-LU" in zone.neighbours and zone.code != "AT"


def neighbour_terms(zone: Zone) -> list[str]:
    """What the neighbour that a new project has needs, if it has one."""
    return [_GERMANY_NEEDS] if builds_on_germany(zone) else []


def choose_zone(name: str) -> Zone:
    if zone := find_zone(name):
        return zone
    key, codes = zone_key(name), {zone_key(code): code for code in ZONES}
    parts = [code for code, zone in ZONES.items() if key in (zone.country, *code.split("-"))]
    nearest = parts or [codes[near] for near in get_close_matches(key, codes, cutoff=0.5)]
    hint = f"Did you mean {' or '.join(nearest)}? " if nearest else ""
    raise InputError(
        f"--zone: '{name}' is not a zone of Europe's coupled day-ahead auction. {hint}Valid: {', '.join(ZONES)}."
    )


def market_name(zone: Zone) -> str:
    """de, fr, dk1, it-nord."""
    code = "DE" if zone.code == "DE-LU" else zone.code
    return (code.replace("-", "") if code[-1].isdigit() else code).lower()


def _sources(zone: Zone) -> str:
    """Those without a key come first."""
    if zone.code == "DE-LU":
        return "[smard, energy_charts]"
    if zone.code in ("ES", "PT"):
        return "{price: [omie, entsoe], forecasts: [energy_charts, entsoe]}"
    return "[energy_charts, entsoe]"


def source_terms(zone: Zone) -> list[str]:
    """What the zone's sources allow, and what a token adds."""
    if zone.code == "DE-LU":
        terms = ["SMARD (Bundesnetzagentur) and Energy-Charts need no key, and their data is CC BY 4.0."]
    elif zone.code in ("ES", "PT"):
        terms = ["OMIE and Energy-Charts need no key. Name OMIE as the source of prices; forecasts are CC BY 4.0."]
    elif zone.code in HALF_HOURLY:
        return [
            f"{zone.code} clears in half-hours, which are not supported. For whole hours, set `resolution: 60`.",
            "Energy-Charts has no prices for it, so they need files or ENTSOE_API_KEY.",
            "The key is free, from https://transparency.entsoe.eu.",
        ]
    elif zone.code in _OPEN_PRICES:
        terms = ["Energy-Charts needs no key, and its data for this zone is CC BY 4.0."]
    else:
        terms = [
            "Energy-Charts needs no key, but its prices for this zone are for private use only.",
            "To trade on them, set `source: entsoe` and ENTSOE_API_KEY.",
        ]
    if not is_whole_country(zone.code):
        terms.append("Its load, wind and solar forecasts cover the whole country, not just this zone.")
    adds = []
    if not is_whole_country(zone.code):
        adds += ["brings the zone's own forecasts", "fills gaps in prices"]
    elif zone.code != "DE-LU":
        adds.append("fills gaps")
    if zone.code in ("DE-LU", "AT"):
        adds.append("adds EXAA's earlier auction")
    return [*terms, f"ENTSOE_API_KEY {' and '.join(adds)}. It is free, from https://transparency.entsoe.eu."]


def _orders(zone: Zone) -> str:
    name = exchange_in(zone.country)
    return f"{{exchange: {name}{', max_loss: 0' if EXCHANGES[name].ties_sales_to_purchases else ''}}}"


def exchange_terms(zone: Zone) -> list[str]:
    """Which exchange a new project bids at, and what its orders can and cannot do there."""
    exchange = EXCHANGES[exchange_in(zone.country)]
    terms = [f"battery.orders is {_orders(zone)}.", exchange.confirmed]
    if zone.country in SHARED_COUNTRIES:
        terms.insert(1, "This zone has several exchanges. We take Nord Pool, as its rules are public.")
    if not exchange.ties_sales_to_purchases:
        terms.append("Its orders cannot bound a day's loss, so read the worst case that each bid states.")
    if not exchange.groups:
        terms.append(
            "Until you set its limits there, the fixed schedule is bid as plain orders. In our backtests that missed "
            "over twice as much of the perfect profit as groups of orders did: see docs/results.md."
        )
    return terms


class _SpelledNull(RoundTripRepresenter):
    """The default writes nothing for null, which the comments refer to."""


_SpelledNull.add_representer(type(None), lambda self, _: self.represent_scalar("tag:yaml.org,2002:null", "null"))


def _yaml() -> YAML:
    yaml = YAML()
    yaml.Representer, yaml.preserve_quotes, yaml.width = _SpelledNull, True, 1000
    return yaml


def template_without(head: str) -> Any:
    """The sections of the shipped params.yaml that `head` lacks, with their comments."""
    rest = _yaml().load((TEMPLATE / "params.yaml").read_bytes())
    for section in _yaml().load(head):
        del rest[section]
    rest.ca.comment = None
    return rest


def dumped_after(head: str, rest: Any) -> bytes:
    _yaml().dump(rest, text := StringIO())
    return f"{head}\n{text.getvalue().lstrip()}".encode()


def zone_params(zone: Zone) -> bytes:
    """One market, forecast as of the morning, with a backtest of the last 13 weeks."""
    end = now.now().astimezone(ZoneInfo(zone.timezone)).date() - timedelta(_DAYS_BACK)
    head = _HEAD.format(
        name=market_name(zone),
        zone=zone,
        on_resolution="see below"
        if zone.code in HALF_HOURLY
        else "minutes in a period, as in the auction; 60 for whole hours",
        source=_sources(zone),
        source_terms="\n".join(f"    # {line}" for line in source_terms(zone)),
        neighbours=", ".join(zone.neighbours) or "not coupled",
        germany=_GERMANY.format(needs=_GERMANY_NEEDS) if builds_on_germany(zone) else "",
        terms=WEATHER_TERMS,
        start=end - timedelta(_TEST_DAYS - 1),
        end=end,
    )
    rest = template_without(head)
    rest["battery"]["real"]["step_mw"] = _STEP_MW
    rest["battery"]["orders"] = _yaml().load(_orders(zone))
    return dumped_after(head, rest)
