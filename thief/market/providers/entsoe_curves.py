"""ENTSO-E's answers as quarter-hour series.

entsoe-py's own parsers drop each period's length and each series' auction, and both are needed here.
"""

from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np
import pandas as pd

from thief.market.providers.base import QUARTER_HOUR_AUCTION

_QUARTER = pd.Timedelta(minutes=15)
_PARTS = {"B16": "solar", "B18": "offshore wind", "B19": "onshore wind"}
# DE-AT-LU, DE-LU and AT, where EXAA sold quarter-hours before the main auction did.
_EXAA_ZONES = {"10Y1001A1001A63L", "10Y1001A1001A82H", "10YAT-APG------L"}


def _text(element: Element, tag: str, default: str = "") -> str:
    return element.findtext(f".//{{*}}{tag}", default).strip()


def _document(content: bytes) -> Element:
    try:
        return fromstring(content)
    except ParseError as error:
        raise ValueError("not XML") from error


def reason(content: bytes) -> str:
    """Why a request was refused, if the answer says."""
    try:
        return _text(_document(content), "text")
    except ValueError:
        return ""


def means_no_data(content: bytes) -> bool:
    return "No matching data" in reason(content)


def _quarters(period: Element, carried_forward: bool) -> pd.Series:
    start, end = pd.Timestamp(_text(period, "start")), pd.Timestamp(_text(period, "end"))
    step = pd.Timedelta(_text(period, "resolution"))
    if not step >= _QUARTER:
        raise ValueError("unknown resolution")
    points = {
        int(_text(point, "position")): float(_text(point, "price.amount") or _text(point, "quantity"))
        for point in period.iterfind("{*}Point")
    }
    values = pd.Series(points, dtype=float).reindex(range(1, (end - start) // step + 1))
    quarters = np.repeat((values.ffill() if carried_forward else values).to_numpy(), step // _QUARTER)
    return pd.Series(quarters, index=pd.date_range(start, periods=len(quarters), freq=_QUARTER))


def _is_main_auction(series: Element, period: Element) -> bool:
    sequence = _text(series, "classificationSequence_AttributeInstanceComponent.position")
    if not sequence and _text(series, "in_Domain.mRID") in _EXAA_ZONES and _text(period, "resolution") == "PT15M":
        sequence = "1" if _text(period, "end")[:10] >= str(QUARTER_HOUR_AUCTION) else "2"
    return sequence in ("", "1") and _text(series, "contract_MarketAgreement.type", "A01") == "A01"


def read_curves(content: bytes, name: str) -> dict[str, pd.Series]:
    """One series for each kind of generation, or a single one called `name`."""
    document = _document(content)
    if not document.tag.endswith(("Publication_MarketDocument", "GL_MarketDocument")):
        if means_no_data(content):
            return {}
        raise ValueError("not a document of prices or forecasts")
    found: dict[str, list[pd.Series]] = {}
    for series in document.iterfind("{*}TimeSeries"):
        kind = _text(series, "psrType")
        for period in series.iterfind("{*}Period"):
            if _is_main_auction(series, period):
                values = _quarters(period, carried_forward=_text(series, "curveType") == "A03")
                found.setdefault(_PARTS.get(kind, kind or name), []).append(values)
    return {part: pd.concat(pieces).groupby(level=0).last() for part, pieces in found.items()}
