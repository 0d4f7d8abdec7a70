"""ENTSO-E's answers as quarter-hour series.

entsoe-py's own parsers drop each period's length and each series' auction, and both are needed here.
"""

from xml.etree.ElementTree import Element, ParseError

import numpy as np
import pandas as pd
from defusedxml.ElementTree import fromstring

from thief.data.providers.base import QUARTER_HOUR_AUCTION
from thief.data.providers.components import priced_in
from thief.market.columns import EARLY
from thief.market.entsoe_periods import span_of, text_of, values_of

_QUARTER = pd.Timedelta(minutes=15)
_PARTS = {"B16": "solar", "B18": "offshore wind", "B19": "onshore wind"}
# DE-AT-LU, DE-LU and AT, where EXAA sold quarter-hours before the main auction did.
_EXAA_ZONES = {"10Y1001A1001A63L", "10Y1001A1001A82H", "10YAT-APG------L"}


def _document(content: bytes) -> Element:
    try:
        return fromstring(content)
    except ParseError as error:
        raise ValueError("not XML") from error


def reason(content: bytes) -> str:
    """Why a request was refused, if the answer says."""
    try:
        return text_of(_document(content), "Reason", "text")
    except ValueError:
        return ""


def means_no_data(content: bytes) -> bool:
    return "No matching data" in reason(content)


def _quarters(period: Element, carried_forward: bool) -> pd.Series:
    span = span_of(period)
    quarters = np.repeat(values_of(period, len(span), carried_forward), span.step // _QUARTER.seconds)
    start = pd.Timestamp(span.start, unit="s", tz="UTC")
    return pd.Series(quarters, index=pd.date_range(start, periods=len(quarters), freq=_QUARTER))


def _is_wanted(series: Element, period: Element, name: str) -> bool:
    """EXAA's auction for the early price, and the main one for all else."""
    sequence = text_of(series, "classificationSequence_AttributeInstanceComponent.position")
    if not sequence and text_of(series, "in_Domain.mRID") in _EXAA_ZONES and text_of(period, "resolution") == "PT15M":
        sequence = "1" if text_of(period, "timeInterval", "end")[:10] >= str(QUARTER_HOUR_AUCTION) else "2"
    wanted = sequence == "2" if name == EARLY else sequence in ("", "1")
    return wanted and text_of(series, "contract_MarketAgreement.type") in ("", "A01")


def read_curves(content: bytes, name: str) -> dict[str, pd.Series]:
    """One series for each kind of generation, or a single one called `name`."""
    document = _document(content)
    if not document.tag.endswith(("Publication_MarketDocument", "GL_MarketDocument")):
        if means_no_data(content):
            return {}
        raise ValueError("not a document of prices or forecasts")
    found: dict[str, list[pd.Series]] = {}
    for series in document.iterfind("{*}TimeSeries"):
        kind = text_of(series, "MktPSRType", "psrType")
        for period in series.iterfind("{*}Period"):
            if _is_wanted(series, period, name):
                values = _quarters(period, carried_forward=text_of(series, "curveType") == "A03")
                part = _PARTS.get(kind, kind) or priced_in(name, text_of(series, "currency_Unit.name") or None)
                found.setdefault(part, []).append(values)
    return {part: pd.concat(pieces).groupby(level=0).last() for part, pieces in found.items()}
