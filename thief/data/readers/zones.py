"""A market's own among the bidding zones that a file holds."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

from thief.data.readers.headers import quantity_of, volume_kind
from thief.data.readers.reading import UnknownContent
from thief.data.readers.table import Table
from thief.data.readers.words import has, spaced
from thief.market.columns import CLOSES, PRICE
from thief.market.zones import ZONES, find_zone, zone_key
from thief.support.errors import InputError

__all__ = [
    "check_country",
    "is_place",
    "own_rows",
    "pick_zones",
    "place_key",
    "place_of_prices",
    "places_in",
    "zone_key",
]

# The most exact first.
_ZONE_HEADERS = [
    r"^(area ?)?map ?code$",
    r"^((bidding|price|delivery|market) ?)?(trading ?)?(zone|zona|area|bzn)( ?(code|name|id|key|display name))?$",
    r"^(country|land|pais)( ?(code|name|id|iso\d?))?$|^iso ?\d?( code)?$",
    r"^(region|market|location|geo)$",
]
_TITLE = re.compile(r"(?i)(?:(?:bidding|price) ?)?(?:zone|area|bzn|country)\W+(.{2,30})")
_PRICE_WORDS = r"(?i)\b(prices?|day|ahead|spot|eur|mwh|in|electricity|power|wholesale)\b"
_PLACES = {*map(zone_key, ZONES), *(zone.country for zone in ZONES.values()), "CH", "GB", "DEATLU"}


def place_key(name: str, zone: str | None) -> str:
    """As `zone_key`. A name that is no place by itself may be one in the country of `zone`, as South is in Italy."""
    key, known = zone_key(name), find_zone(zone)
    within = zone_key(f"{known.country} {name}") if known and not key.isdigit() and key and key not in _PLACES else key
    return within if within in _PLACES else key


def _country_of(zone: str | None) -> str | None:
    """The country of a zone that is one of several in it."""
    known = find_zone(zone)
    is_one_of_several = known and sum(other.country == known.country for other in ZONES.values()) > 1
    return known.country if known and is_one_of_several else None


def pick_zones(place: str, offered: Iterable[str], zone: str | None) -> list[str]:
    """Those of a file's zones that are the market's. DE-AT-LU stands for its heirs before the 2018 split."""
    keys = {name: place_key(name, zone) for name in sorted(set(offered))}
    listed = ", ".join(name[:40] for name in list(keys)[:80])
    if zone is None:
        if len({key.replace("DEATLU", "DELU") for key in keys.values()}) > 1:
            raise InputError(f"{place}: holds several zones ({listed}). Set the market's `zone` (--zone).")
        return list(keys)
    wanted = zone_key(zone)
    accepted = {wanted, "DEATLU"} if wanted in ("DELU", "AT", "LU") else {wanted}
    if picked := [name for name, key in keys.items() if key in accepted]:
        return picked
    raise UnknownContent(
        f"{place}: holds {listed}, not the zone {zone}. Download that zone, or change `zone` (--zone)."
    )


def is_place(name: str) -> bool:
    return zone_key(name) in _PLACES


def places_in(header: str, zone: str | None) -> set[str]:
    """The keys of the places that a header names. A code counts only in capitals, as `no` and `it` are also words."""
    words = re.findall(r"[^\W_]+", spaced(header[:200]))
    found, at = set(), 0
    while at < len(words):
        names = [words[at : at + count] for count in (3, 2, 1)]
        names = [name for name in names if len(name[0]) > 3 or name[0].isupper() or name[0][-1].isdigit()]
        name = next((name for name in names if place_key(" ".join(name), zone) in _PLACES), [])
        found |= {place_key(" ".join(name), zone)} if name else set()
        at += len(name) or 1
    return found


def place_of_prices(header: str, zone: str | None) -> str | None:
    """The place in a header such as `price_FR`. A longer header may hold any two capitals."""
    name = re.sub(_PRICE_WORDS, " ", re.sub(r"[\W_]+", " ", spaced(header[:200]))).strip()
    name = name.upper() if len(name) < 4 else name  # All alone, `gb` and `it` are codes too.
    return name if places_in(name, zone) == {place_key(name, zone)} else None


def _in_title(table: Table, zone: str | None) -> list[str]:
    """The places in lines such as `Bidding zone: FR`."""
    stated = (_TITLE.fullmatch(" ".join(row).strip()) for row in table.above)
    return [line[1] for line in stated if line and place_key(line[1], zone) in _PLACES]


def _zone_column(table: Table, zone: str | None) -> int | None:
    """By its header, or else as the one whose cells are several zones with the market's among them."""
    if country := _country_of(zone):
        # A column of that country's zones is more exact than one of countries, whatever it is called.
        for column in (i for i in range(len(table.header)) if i not in table.dated and table.is_text(i)):
            names = set(table.cells(column))
            if len(names) < len(_PLACES) and country in (_country_of(place_key(name, zone)) for name in names):
                return column
    for pattern in _ZONE_HEADERS:
        for column in (i for i, header in enumerate(table.header) if has(pattern, spaced(header))):
            names = set(table.cells(column)) - {""}
            if table.has_numbers(column):
                continue
            if (len(names) > 1 and pattern != _ZONE_HEADERS[-1]) or {place_key(n, zone) for n in names} & _PLACES:
                return column
            table.remarks.extend(
                f"{name[:40]!r} is no known zone, and was taken as the market's" for name in list(names)[:1]
            )
    for column in (i for i in range(len(table.header)) if zone and i not in table.dated and table.is_text(i)):
        names = set(table.cells(column))
        keys = {place_key(name, zone) for name in names} if len(names) < len(_PLACES) * 2 else set()
        if {zone_key(zone or ""), _country_of(zone)} & keys and len(keys & _PLACES) > 1:
            return column
    return None


def _country_among(names: Iterable[str], zone: str | None) -> list[str]:
    """The names of the market's country, where it has several zones and none of them is named."""
    country, keys = _country_of(zone), {name: place_key(name, zone) for name in names}
    if country is None or country in map(_country_of, keys.values()):
        return []
    return [name for name, key in keys.items() if key == country]


def own_rows(table: Table, zone: str | None) -> tuple[Table, str]:
    """Where rows name their zone, those of the market's or else of its country, and that name."""
    # ENTSO-E also lists control areas and countries, some under the codes of zones.
    for types in table.find("^area ?type( ?code)?$"):
        if any(zones := [has("bzn", cell) for cell in table.cells(types)]):
            table = table.where(zones)
    if (column := _zone_column(table, zone)) is None:
        stated = _in_title(table, zone) if zone else []
        if stated and not _country_among(stated, zone):
            pick_zones(table.body.place, stated, zone)
        return table, ""
    cells = table.cells(column)
    names = set(cells) - {""}
    picked = _country_among(names, zone) or pick_zones(table.body.place, names, zone)
    return table.where([cell in picked or (not cell and len(names) == 1) for cell in cells]), picked[0]


def check_country(table: Table, zone: str | None, quantities: Collection[str]) -> None:
    """Refuse the prices of a whole country for one of its zones, and note where its volumes stand for the zone's."""
    if _country_of(zone) is None:
        return
    column = _zone_column(replace(table, remarks=[]), zone)
    names = _in_title(table, zone) if column is None else list(set(table.cells(column)))
    of_prices = [place_of_prices(header, zone) or "" for header in table.header if quantity_of(header) == PRICE]
    by_zone = [place for header in table.header for place in places_in(header, zone) if _country_of(place)]
    of_volumes = [place for header in table.header if volume_kind(header) for place in places_in(header, zone)]

    def country_in(places: list[str]) -> list[str]:
        return _country_among([*names, *places, *by_zone], zone)

    if PRICE in quantities and (country := country_in(of_prices)):
        raise InputError(
            f"{table.body.place}: holds the prices of all of {country[0]}, not the zone {zone}. That country has "
            "several zones, whose prices differ. Download that zone's."
        )
    if set(quantities) - {PRICE, *CLOSES} and (country := country_in(of_volumes)):
        table.notes.append(f"Its figures are those of all of {country[0]}, and stand in for those of the zone {zone}.")
