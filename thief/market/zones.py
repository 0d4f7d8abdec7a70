"""The bidding zones of the coupled European day-ahead auction (SDAC), and the names that they go by."""

import re
import unicodedata
from dataclasses import dataclass


@dataclass(frozen=True)
class Zone:
    """code: as in entsoe-py, with hyphens.
    currency: the country's own. The auction clears in EUR everywhere.
    neighbours: the coupled zones that it has an interconnector with.
    places: latitude and longitude, roughly, of where its wind and solar plants stand.
    """

    code: str
    timezone: str
    country: str
    currency: str
    neighbours: tuple[str, ...]
    places: dict[str, tuple[float, float]]


# IE-SEM is linked only to Great Britain, which is not coupled. NO-5, with hardly any wind or solar, lists towns.
_TABLE = [
    ("AT", "Europe/Vienna", "AT", "EUR", "CZ DE-LU HU IT-NORD SI",
     {"parndorf": (48.0, 16.9), "weinviertel": (48.5, 16.6), "linz": (48.2, 14.2), "graz": (47.0, 15.5)}),
    ("BE", "Europe/Brussels", "BE", "EUR", "DE-LU FR NL",
     {"offshore": (51.6, 2.9), "ghent": (51.1, 3.7), "limburg": (51.0, 5.3), "namur": (50.5, 4.7)}),
    ("BG", "Europe/Sofia", "BG", "EUR", "GR RO",
     {"kavarna": (43.5, 28.3), "sliven": (42.6, 26.2), "plovdiv": (42.2, 24.6), "pleven": (43.4, 24.6)}),
    ("CZ", "Europe/Prague", "CZ", "CZK", "AT DE-LU PL SK",
     {"chomutov": (50.5, 13.3), "pilsen": (49.7, 13.4), "kolin": (50.0, 15.2), "brno": (49.1, 16.6)}),
    ("DE-LU", "Europe/Berlin", "DE", "EUR", "AT BE CZ DK-1 DK-2 FR NL NO-2 PL SE-4",
     {"northsea": (54.2, 6.8), "holstein": (54.3, 9.3), "oldenburg": (52.9, 8.2),
      "brandenburg": (52.4, 13.0), "westphalia": (51.5, 8.6), "bavaria": (48.8, 11.6)}),
    ("DK-1", "Europe/Copenhagen", "DK", "DKK", "DE-LU DK-2 NL NO-2 SE-3",
     {"hornsrev": (55.6, 7.7), "ringkobing": (56.1, 8.4), "aalborg": (57.0, 9.7),
      "anholt": (56.6, 11.2), "aabenraa": (55.0, 9.3)}),
    ("DK-2", "Europe/Copenhagen", "DK", "DKK", "DE-LU DK-1 SE-4",
     {"kriegersflak": (55.0, 12.9), "rodsand": (54.6, 11.6), "lolland": (54.8, 11.3), "zealand": (55.5, 11.7)}),
    ("EE", "Europe/Tallinn", "EE", "EUR", "FI LV",
     {"paldiski": (59.3, 24.1), "parnu": (58.6, 24.8), "aseri": (59.4, 26.9), "tartu": (58.4, 26.7)}),
    ("ES", "Europe/Madrid", "ES", "EUR", "FR PT",
     {"galicia": (43.1, -7.9), "burgos": (42.3, -3.8), "zaragoza": (41.6, -1.0),
      "albacete": (39.1, -2.2), "badajoz": (38.8, -6.3), "seville": (37.2, -5.7)}),
    ("FI", "Europe/Helsinki", "FI", "EUR", "EE NO-4 SE-1 SE-3",
     {"vaasa": (62.8, 21.8), "kalajoki": (64.2, 24.2), "simo": (65.7, 25.2),
      "kajaani": (64.2, 27.0), "pori": (61.4, 22.0)}),
    ("FR", "Europe/Paris", "FR", "EUR", "BE DE-LU ES IT-NORD",
     {"picardy": (49.9, 2.6), "champagne": (48.8, 4.3), "brittany": (48.3, -2.8),
      "saintnazaire": (47.2, -2.6), "gironde": (44.6, -0.7), "languedoc": (43.5, 3.4)}),
    ("GR", "Europe/Athens", "GR", "EUR", "BG IT-SUD",
     {"evia": (38.1, 24.3), "boeotia": (38.3, 23.0), "thrace": (41.1, 25.8),
      "kozani": (40.4, 21.8), "thessaly": (39.5, 22.3), "arcadia": (37.5, 22.4)}),
    ("HR", "Europe/Zagreb", "HR", "EUR", "HU SI",
     {"senj": (45.0, 15.0), "zadar": (44.2, 15.7), "split": (43.7, 16.5), "osijek": (45.5, 18.5)}),
    ("HU", "Europe/Budapest", "HU", "HUF", "AT HR RO SI SK",
     {"gyor": (47.8, 17.4), "kaposvar": (46.4, 17.8), "kecskemet": (46.9, 19.7), "miskolc": (47.9, 20.8)}),
    ("IE-SEM", "Europe/Dublin", "IE", "EUR", "",
     {"kerry": (52.1, -9.3), "galway": (53.4, -9.3), "donegal": (54.8, -8.1),
      "tyrone": (54.7, -7.2), "midlands": (53.3, -7.3), "wexford": (52.5, -6.6)}),
    ("IT-CALA", "Europe/Rome", "IT", "EUR", "IT-SICI IT-SUD",
     {"catanzaro": (38.8, 16.5), "crotone": (39.0, 17.0), "cosenza": (39.6, 16.3)}),
    ("IT-CNOR", "Europe/Rome", "IT", "EUR", "IT-CSUD IT-NORD IT-SARD",
     {"pisa": (43.5, 10.6), "grosseto": (42.8, 11.2), "arezzo": (43.5, 11.8), "ancona": (43.5, 13.3)}),
    ("IT-CSUD", "Europe/Rome", "IT", "EUR", "IT-CNOR IT-SARD IT-SUD",
     {"viterbo": (42.4, 11.7), "latina": (41.5, 12.9), "chieti": (42.0, 14.4),
      "benevento": (41.3, 15.0), "avellino": (41.0, 15.4)}),
    ("IT-NORD", "Europe/Rome", "IT", "EUR", "AT FR IT-CNOR SI",
     {"cuneo": (44.6, 7.7), "savona": (44.4, 8.4), "brescia": (45.4, 10.1),
      "padua": (45.4, 11.9), "bologna": (44.5, 11.6)}),
    ("IT-SARD", "Europe/Rome", "IT", "EUR", "IT-CNOR IT-CSUD",
     {"sassari": (40.8, 8.5), "budduso": (40.6, 9.3), "ogliastra": (39.7, 9.5), "campidano": (39.5, 8.8)}),
    ("IT-SICI", "Europe/Rome", "IT", "EUR", "IT-CALA",
     {"trapani": (37.8, 12.7), "palermo": (37.8, 13.6), "agrigento": (37.4, 13.6), "catania": (37.3, 14.8)}),
    ("IT-SUD", "Europe/Rome", "IT", "EUR", "GR IT-CALA IT-CSUD",
     {"foggia": (41.4, 15.5), "potenza": (40.8, 15.9), "molise": (41.7, 14.9), "brindisi": (40.5, 17.9)}),
    ("LT", "Europe/Vilnius", "LT", "EUR", "LV PL SE-4",
     {"kretinga": (55.9, 21.3), "taurage": (55.3, 22.2), "kelme": (55.7, 22.9),
      "kaunas": (55.0, 24.1), "anyksciai": (55.5, 25.1)}),
    ("LV", "Europe/Riga", "LV", "EUR", "EE LT",
     {"ventspils": (57.4, 21.8), "liepaja": (56.6, 21.2), "riga": (56.8, 24.1), "daugavpils": (56.0, 26.5)}),
    ("NL", "Europe/Amsterdam", "NL", "EUR", "BE DE-LU DK-1 NO-2",
     {"borssele": (51.7, 3.0), "hollandsekust": (52.4, 4.1), "flevoland": (52.5, 5.6),
      "groningen": (53.3, 6.8), "brabant": (51.5, 5.3)}),
    ("NO-1", "Europe/Oslo", "NO", "NOK", "NO-2 NO-3 NO-5 SE-3",
     {"odal": (60.4, 11.4), "osen": (61.1, 11.8), "marker": (59.5, 11.7)}),
    ("NO-2", "Europe/Oslo", "NO", "NOK", "DE-LU DK-1 NL NO-1 NO-5",
     {"bjerkreim": (58.6, 5.9), "tonstad": (58.6, 6.7), "fitjar": (59.9, 5.4), "kristiansand": (58.2, 8.0)}),
    ("NO-3", "Europe/Oslo", "NO", "NOK", "NO-1 NO-4 NO-5 SE-2",
     {"roan": (64.1, 10.3), "hitra": (63.5, 8.8), "smola": (63.4, 7.9), "bremanger": (61.8, 5.2)}),
    ("NO-4", "Europe/Oslo", "NO", "NOK", "FI NO-3 SE-1 SE-2",
     {"mosjoen": (65.8, 13.0), "narvik": (68.3, 16.9), "tromso": (69.6, 18.2), "berlevag": (70.8, 29.0)}),
    ("NO-5", "Europe/Oslo", "NO", "NOK", "NO-1 NO-2 NO-3",
     {"bergen": (60.4, 5.3), "voss": (60.6, 6.4), "sogndal": (61.2, 7.1)}),
    ("PL", "Europe/Warsaw", "PL", "PLN", "CZ DE-LU LT SE-4 SK",
     {"szczecin": (53.6, 15.2), "slupsk": (54.4, 17.1), "konin": (52.3, 18.2),
      "olsztyn": (53.8, 20.7), "wroclaw": (51.1, 16.7), "rzeszow": (50.2, 21.8)}),
    ("PT", "Europe/Lisbon", "PT", "EUR", "ES",
     {"minho": (41.9, -8.3), "viseu": (41.0, -7.8), "coimbra": (40.1, -8.0),
      "oeste": (39.1, -9.2), "alentejo": (38.0, -7.9)}),
    ("RO", "Europe/Bucharest", "RO", "RON", "BG HU",
     {"constanta": (44.5, 28.5), "galati": (45.7, 27.8), "bucharest": (44.4, 25.8),
      "banat": (45.1, 21.7), "brasov": (45.9, 25.2)}),
    ("SE-1", "Europe/Stockholm", "SE", "SEK", "FI NO-4 SE-2",
     {"markbygden": (65.4, 20.6), "skelleftea": (64.8, 20.7), "gallivare": (67.1, 20.7)}),
    ("SE-2", "Europe/Stockholm", "SE", "SEK", "NO-3 NO-4 SE-1 SE-3",
     {"ljusdal": (61.8, 15.8), "sundsvall": (62.5, 16.6), "stromsund": (63.7, 15.8),
      "ornskoldsvik": (63.6, 18.4), "storuman": (64.9, 17.0)}),
    ("SE-3", "Europe/Stockholm", "SE", "SEK", "DK-1 FI NO-1 SE-2 SE-4",
     {"skara": (58.4, 13.1), "jonkoping": (57.7, 14.6), "dalarna": (60.7, 15.6),
      "gotland": (57.2, 18.3), "stockholm": (59.5, 17.5)}),
    ("SE-4", "Europe/Stockholm", "SE", "SEK", "DE-LU DK-2 LT PL SE-3",
     {"lillgrund": (55.5, 12.8), "skane": (55.8, 13.7), "halland": (56.6, 13.0), "kalmar": (56.8, 16.2)}),
    ("SI", "Europe/Ljubljana", "SI", "EUR", "AT HR HU IT-NORD",
     {"maribor": (46.5, 15.7), "ljubljana": (46.1, 14.5), "karst": (45.7, 14.0)}),
    ("SK", "Europe/Bratislava", "SK", "EUR", "CZ HU PL",
     {"nitra": (48.2, 18.0), "lucenec": (48.3, 19.7), "kosice": (48.7, 21.4)}),
]  # fmt: skip

# The places in the table that are wind farms at sea.
AT_SEA = {"offshore", "northsea", "hornsrev", "anholt", "kriegersflak", "rodsand", "saintnazaire"}
AT_SEA |= {"borssele", "hollandsekust", "lillgrund"}
# The zones whose auction clears in half-hours. All others clear in quarter-hours.
HALF_HOURLY = {"IE-SEM"}

ZONES = {
    code: Zone(code, timezone, country, currency, tuple(neighbours.split()), places)
    for code, timezone, country, currency, neighbours, places in _TABLE
}
_BY_KEY = {code.replace("-", ""): zone for code, zone in ZONES.items()}

# A dot stands for a letter that encodings disagree on.
_NAMES = {
    "AT": "aut|austria|.{0,2}sterreich",
    "BE": "bel|belgium|belgien|belgica|belgique|belgie",
    "BG": "bgr|bulgaria",
    "CH": "che|switzerland|schweiz",
    "CZ": "cze|czechrepublic|czechia|tschechien",
    "DELU": "de|deu|ger|germany|deutschland|alemania|(germany|deutschland)luxemb.*",
    "DK": "dnk|denmark|danmark|d.{0,2}nemark",
    "DK1": "(denmark|d.{0,2}nemark)1|(dk|denmark)west",
    "DK2": "(denmark|d.{0,2}nemark)2|(dk|denmark)east",
    "EE": "est|estonia",
    "ES": "esp|spain|spanien|espa.{0,2}a|pen.{0,2}nsula",
    "FI": "fin|finland",
    "FR": "fra|france|frankreich|francia",
    "GB": "uk|greatbritain|unitedkingdom",
    "GR": "grc|greece",
    "HR": "hrv|croatia",
    "HU": "hun|hungary|ungarn",
    "IESEM": "ie|irl|sem|ireland",
    "IT": "ita|italy|italia|italien",
    "ITCALA": "it(aly)?calabria",
    "ITCNOR": "it(aly)?cent(re|er|ral|ro)nor(th|d)",
    "ITCSUD": "it(aly)?cent(re|er|ral|ro)(south|sud)",
    "ITNORD": "it(aly)?north|northernitaly|italiennord",
    "ITSARD": "it(aly)?sard(inia|egna)",
    "ITSICI": "it(aly)?sicil(y|ia)",
    "ITSUD": "it(aly)?south",
    "LT": "ltu|lithuania",
    "LV": "lva|latvia",
    "NL": "nld|netherlands|niederlande|paisesbajos",
    "NO": "nor|norway|norge|norwegen",
    "NO1": "oslo",
    "NO2": "(norway|norwegen)2|krsand",
    "NO3": "trheim",
    "NO4": "troms.{0,2}",
    "NO5": "bergen",
    "PL": "pol|poland|polen",
    "PT": "prt|portugal",
    "RO": "rou|romania",
    "SE": "swe|sweden|sverige|schweden",
    "SE4": "(sweden|schweden)4",
    "SI": "svn|slovenia|slowenien",
    "SK": "svk|slovakia",
}


def zone_key(name: str) -> str:
    """'BZN|DE-LU', 'de_lu', 'Germany (DE)' and the zone's EIC code all give 'DELU'."""
    name = name.rpartition("|")[2].strip().removesuffix(" BZN")
    if re.fullmatch(r"\d\dY[\w-]{13}", name.upper()):
        from entsoe.mappings import Area

        name = next((area.name for area in Area if area.value == name.upper()), name)
    if country := re.fullmatch(r".{4,80} \((\w\w)\)", name):
        name = country[1]
    word = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))
    return next((key for key, pattern in _NAMES.items() if re.fullmatch(pattern, word)), word.upper())


def find_zone(name: str | None) -> Zone | None:
    """The coupled zone of this name, in any spelling that `zone_key` knows."""
    return _BY_KEY.get(zone_key(name)) if name else None


def is_whole_country(code: str) -> bool:
    """Germany's figures stand for DE-LU's."""
    return code == "DE-LU" or "-" not in code
