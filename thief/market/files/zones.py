"""Bidding zones under the names that providers give them."""

import re
from collections.abc import Iterable

from thief.errors import InputError
from thief.market.files.words import plain

# A dot stands for a letter that encodings disagree on.
_NAMES = {
    "DELU": "de|germany|deutschland|alemania|(germany|deutschland)luxemb.*",
    "AT": "austria|.{0,2}sterreich",
    "BE": "belgium|belgien|belgica",
    "CH": "switzerland|schweiz",
    "CZ": "czechrepublic|czechia|tschechien",
    "DK1": "(denmark|d.{0,2}nemark)1",
    "DK2": "(denmark|d.{0,2}nemark)2",
    "ES": "spain|spanien|espa.{0,2}a|pen.{0,2}nsula",
    "FR": "france|frankreich|francia",
    "HU": "hungary|ungarn",
    "IESEM": "ie|sem",
    "ITCALA": "itcalabria",
    "ITCNOR": "itcentrenorth",
    "ITCSUD": "itcentresouth",
    "ITNORD": "itnorth|northernitaly|italiennord",
    "ITSARD": "itsardinia",
    "ITSICI": "itsicily",
    "ITSUD": "itsouth",
    "NL": "netherlands|niederlande|paisesbajos",
    "NO2": "(norway|norwegen)2",
    "PL": "poland|polen",
    "PT": "portugal",
    "SE4": "(sweden|schweden)4",
    "SI": "slovenia|slowenien",
}


def zone_key(name: str) -> str:
    """'BZN|DE-LU', 'de_lu', 'Germany (DE)' and the zone's EIC code all give 'DELU'."""
    name = name.rpartition("|")[2].strip()
    if re.fullmatch(r"\d\dY[\w-]{13}", name.upper()):
        from entsoe.mappings import Area

        name = next((area.name for area in Area if area.value == name.upper()), name)
    if country := re.fullmatch(r".{4,} \((\w\w)\)", name):
        name = country[1]
    word = plain(name).replace(" ", "")
    return next((key for key, pattern in _NAMES.items() if re.fullmatch(pattern, word)), word.upper())


def pick_zones(place: str, offered: Iterable[str], zone: str | None) -> list[str]:
    """Those of a file's zones that are the market's. DE-AT-LU stands for its heirs before the 2018 split."""
    keys = {name: zone_key(name) for name in sorted(set(offered))}
    listed = ", ".join(keys)
    if zone is None:
        if len({key.replace("DEATLU", "DELU") for key in keys.values()}) > 1:
            raise InputError(f"{place}: holds several zones ({listed}). Set the market's `zone` (--zone).")
        return list(keys)
    wanted = zone_key(zone)
    accepted = {wanted, "DEATLU"} if wanted in ("DELU", "AT", "LU") else {wanted}
    if picked := [name for name, key in keys.items() if key in accepted]:
        return picked
    raise InputError(f"{place}: holds {listed}, not the zone {zone}. Download that zone, or change `zone` (--zone).")
