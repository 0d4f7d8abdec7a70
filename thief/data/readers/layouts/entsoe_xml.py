"""XML documents of the ENTSO-E Transparency Platform: prices, and day-ahead load, wind and solar forecasts."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from thief.data.readers import early
from thief.data.readers.cells import is_html
from thief.data.readers.clocks import as_times
from thief.data.readers.content import MAX_CELLS, NotData, check_size, decode
from thief.data.readers.currency import stated_currency
from thief.data.readers.layouts import exaa
from thief.data.readers.reading import OFFSHORE, ONSHORE, SOLAR, Found, Reading, Request, measured
from thief.data.readers.zones import pick_zones, zone_key
from thief.market.columns import EARLY, LOAD, PRICE
from thief.market.entsoe_periods import span_of, text_of, values_of
from thief.support.arrays import Array
from thief.support.errors import InputError

_DAY_AHEAD = "A01"
_DOCUMENTS = {"A44": PRICE, "A65": LOAD, "A69": None}
_SOURCES = {"B16": SOLAR, "B18": OFFSHORE, "B19": ONSHORE}
_DOMAINS = ("in_Domain.mRID", "inBiddingZone_Domain.mRID", "outBiddingZone_Domain.mRID")


def _zone(series: Element) -> str:
    return zone_key(next(filter(None, (text_of(series, tag) for tag in _DOMAINS)), ""))


def _sequence(series: Element) -> str:
    return text_of(series, "classificationSequence_AttributeInstanceComponent.position") or "1"


def _curves(path: Path, quantity: str | None, all_series: list[Element]) -> list[Reading]:
    """One reading for each quantity, resolution and currency."""
    found: dict[tuple[str, int, str], list[tuple[Array, Array]]] = {}
    size = 0
    for series in all_series:
        name = quantity or _SOURCES.get(text_of(series, "MktPSRType", "psrType"))
        for period in series.iterfind("{*}Period") if name else ():
            span = span_of(period)
            size += len(span)
            check_size(path, size, MAX_CELLS // 10, "periods")
            values = values_of(period, len(span), text_of(series, "curveType") == "A03")
            key = str(name), span.step, text_of(series, "currency_Unit.name")
            found.setdefault(key, []).append((np.arange(span.start, span.stop, span.step), values))
    joined = {key: [np.concatenate(field) for field in zip(*parts, strict=True)] for key, parts in found.items()}
    return [
        Reading(path, name, as_times(at).tz_localize("UTC"), values, currency=stated_currency(money))
        for (name, _, money), (at, values) in joined.items()
    ]


def _read_series(path: Path, quantity: str | None, series: list[Element]) -> list[Reading]:
    try:
        return _curves(path, quantity, series)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: a period cannot be read: {error}. Download it again.") from None


def _parse(path: Path, data: bytes) -> Element:
    try:
        root: Element = fromstring(decode(data).lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(f"{path}: XML with a DTD or entities is refused. Download the document again.") from None
    except ParseError as error:
        raise NotData(f"{path}: not well-formed XML ({error}). Download it again.") from None
    if root.tag.endswith("Acknowledgement_MarketDocument"):
        reason = text_of(root, "Reason", "text")[:120]
        raise InputError(f"{path}: ENTSO-E's reply holds no data ({reason!r}). Remove it, or ask for other dates.")
    if not root.tag.endswith("MarketDocument"):
        raise NotData(f"{path}: XML, but not an ENTSO-E document. Save its data as CSV.")
    return root


def read(path: Path, data: bytes, request: Request) -> Found | None:
    head = decode(data[:2000]).lstrip()
    if not re.match(r"(ï»¿)?<[?!\w]", head) or is_html(head.lower()):
        return None
    root = _parse(path, data)
    kind = text_of(root, "type")
    if kind not in _DOCUMENTS or text_of(root, "process.processType") not in ("", _DAY_AHEAD):
        wanted = "day-ahead prices (A44), or with process type A01 load (A65) or wind and solar (A69)"
        if kind in ("A73", "A74", "A75") or text_of(root, "process.processType") in ("A16", "A18", "A40"):
            raise measured(str(path), wanted)
        raise InputError(f"{path}: this ENTSO-E document ({kind}) is no day-ahead series. Download {wanted}.")
    series = [
        s for s in root.iterfind("{*}TimeSeries") if text_of(s, "contract_MarketAgreement.type") in ("", _DAY_AHEAD)
    ]
    if not series:
        raise InputError(f"{path}: holds no day-ahead series. Download contract type A01, not intraday.")
    zones = pick_zones(str(path), map(_zone, series), request.market.zone)
    series = [s for s in series if _zone(s) in zones]
    first = [s for s in series if _sequence(s) == "1"]
    second = [s for s in series if _sequence(s) == "2" and kind == "A44" and exaa.trades(zones[0])]
    readings, earlier = exaa.split(_read_series(path, _DOCUMENTS[kind], first), zones[0])
    earlier += early.incidental(lambda: _read_series(path, EARLY, second), request, alone=not first)
    dropped = len(first) + len(second) < len(series)
    if dropped and not earlier and all(np.isnan(reading.values).all() for reading in readings):
        raise exaa.refusal(str(path), None)
    remarks = [exaa.READ] if earlier else [exaa.LEFT_OUT] if dropped else []
    return Found(f"ENTSO-E XML {zones[0]}", readings + earlier, remarks)
