"""What a header in someone's own words stands for. A volume counts only if it says that it is a forecast."""

import re

from thief.data.readers.reading import MEASURED, OFFSHORE, ONSHORE, SOLAR, WIND
from thief.data.readers.words import has, plain, spaced, without_unit
from thief.market.columns import BY_PERIOD, CLOSES, GAS, LOAD, PAPERS_CURVES, PRICE, RENEWABLES, TABLE

FORECAST = r"forecast|prognos|previs|predic|voorspel|day ?ahead|\b(da|fc|fcst)\b"
_PRICE_WORDS = "prices?|preise?|precios?|pre[cz]+[oi]|pret|prix|prijs|pris|cena|цена|hinta"
_PRICE = rf"(\b|spot|strom|borsen|ahead)({_PRICE_WORDS})(eur)?\b|^spot$"
# Markets that clear after the day-ahead auction, and prices at which no zone clears.
LATER_MARKET = (
    r"intra ?d[ai]|imbalanc|balancing|balance ?(market|pri)|ausgleich"
    r"|\b(sidc|xbid|elbas|ida ?\d?|id[13]|id auction|mi ?a? ?\d|vwap|re ?bap|regulat(ing|ion)|[am] ?frr)\b"
)
INDEX = r"\b(system ?pri[cs]\w*|systempreis|sys|pun|retail|futures)\b"
_OTHER_PRICE = (
    rf"forecast|prognos|previs|predic|exaa|gas|coal|oil|co2|eua|ttf|api2|lag|price ?area$|{LATER_MARKET}|{INDEX}"
)
_EARLY = r"\bearl(y|ier)( \w+)*? ?(price|auction)|\bprices? ?early\b"
_NOT_A_PRICE = r"volum|menge|quantity|spread|diff|delta|minus|\blag"
_SOLAR = r"solar|\bpv\b|photovolta|fotovolta"
_WIND = r"wind|\bwi\b|wiatr|eolic|eolien"


def volume_kind(text: str) -> str | None:
    """Which volume the text speaks of, forecast or not."""
    if has(r"residual|\bnet load|error|margin", text):
        return None
    if has(r"\bres\b|renewable|erneuerbar|renovable", text) or (has(_SOLAR, text) and has(_WIND, text)):
        return None if has("non ?renew|nicht", text) else RENEWABLES
    kinds = {OFFSHORE: "off ?shore", ONSHORE: "on ?shore", WIND: _WIND, SOLAR: _SOLAR}
    kinds[LOAD] = r"\bload|demand|consum|consomm|verbrauch|\b(netz)?last(prognose)?\b"
    return next((kind for kind, pattern in kinds.items() if has(pattern, text)), None)


def exact_quantity(header: str) -> str | None:
    word = without_unit(header).replace(" ", "")
    return next((name for name in PAPERS_CURVES if name.replace("_", "") == word), None)


def is_early(header: str) -> bool:
    """Whether it speaks of an early price, or of EXAA and of nothing but its price."""
    header = spaced(header)
    volume = volume_kind(header) or (has(r"\b[mg]wh?\b", header) and not re.search("(?i)€|eur|/|per|pr[ie]", header))
    return has(f"exaa|{_EARLY}", header) and not has(_NOT_A_PRICE, header) and not volume


def is_settled_price(header: str) -> bool:
    """One that says that it is actual or real-time, and not that it is the auction's."""
    header = spaced(header)
    return has(_PRICE, header) and has(MEASURED, header) and not has(r"day ?ahead|\b(da|spot|auction)\b", header)


def quantity_of(header: str) -> str | None:
    header = spaced(header)
    for name in BY_PERIOD:
        if (pattern := TABLE[name].header) and has(pattern, header):
            return name
    if has(_PRICE, header) or without_unit(header) in ("spot", "day ahead", "day ahead auction"):
        return None if has(f"{_OTHER_PRICE}|{_EARLY}", header) or is_settled_price(header) else PRICE
    return volume_kind(header) if has(FORECAST, header) and not has(MEASURED, header) else None


def fuel_of(text: str) -> str | None:
    """Which of the daily closing prices a header or a file's name speaks of. Gas goes first."""
    return next((name for name in (GAS, *CLOSES) if re.search(str(TABLE[name].header), plain(text))), None)
