"""SMARD's exports, in German or English. Measured and forecast exports share headers, so the other columns decide."""

import re
from dataclasses import replace
from operator import add

import numpy as np

from thief.data.readers.headers import FORECAST, volume_kind
from thief.data.readers.reading import MEASURED, PARTS, Found, Reading, Request, measured, priced, unnamed
from thief.data.readers.table import Table
from thief.data.readers.words import has
from thief.data.readers.zones import pick_zones
from thief.market.columns import EARLY, LOAD, PRICE, RENEWABLES

_LOAD_EXPORT = "SMARD's 'Forecasted consumption' ('Prognostizierter Stromverbrauch')"
_GENERATION_EXPORT = "SMARD's 'Forecasted generation Day-Ahead' ('Prognostizierte Erzeugung Day-Ahead')"


def _price_columns(table: Table, request: Request) -> list[int]:
    """Germany has two: DE/AT/LU until the split, and DE/LU since."""
    priced = [i for i, header in enumerate(table.header) if re.search(r"/\s*mwh", header, re.IGNORECASE)]
    names = {
        i: table.header[i].partition("[")[0].strip() for i in priced if not has("anrainer|neighb", table.header[i])
    }
    zones = pick_zones(table.body.place, names.values(), request.market.zone) if names else []
    return [column for column, name in names.items() if name in zones]


def _volume_columns(table: Table, request: Request) -> dict[str, int]:
    kinds = {kind: i for i in table.find("mwh")[::-1] if (kind := volume_kind(table.header[i]))}
    label = f"{table.body.path.name} {table.title}"
    actual = table.find("pump|biomass|braunkohle|lignite|erdgas|fossil") or has(MEASURED, label)
    if actual and kinds:
        raise measured(table.body.place, _LOAD_EXPORT if LOAD in kinds else _GENERATION_EXPORT)
    # With the telling columns deleted, only the file's name can vouch for the rest.
    telling = table.find("residual" if LOAD in kinds else "^(gesamt|total|sonstige|other) mwh") or RENEWABLES in kinds
    if kinds and not (telling or has(FORECAST, label) or request.named(table)):
        raise unnamed(table, "nothing shows whether these SMARD volumes are forecast or measured")
    parts = [name for name in PARTS if name in kinds and not np.isnan(table.numbers(kinds[name], _mark(table))).all()]
    if len(parts) == 3:
        kinds.pop(RENEWABLES, None)  # SMARD's own sum would hide a missing part.
    return kinds


def _mark(table: Table) -> str:
    return "comma" if table.find("^datum") else "point"


def read(table: Table, request: Request) -> Found | None:
    if any(table.units):
        units = [f" [{unit.strip('[]()')}]" if has("mwh?", unit) else "" for unit in table.units]
        table = replace(table, header=list(map(add, table.header, units)), units=[""] * len(units))
    own_words = table.find(r"mwh .*(aufl.*sung|resolution)") or (
        table.find(r"^(datum von|start date|anfang|uhrzeit|time of day)$")
        and table.find(r"^(deutschland|germany|gesamt|total|netzlast|grid load|wind offshore)\b.* mwh$")
    )
    if not own_words:
        return None
    prices = [] if PRICE in request.named(table) else _price_columns(table, request)
    chosen = request.choose(table, _volume_columns(table, request))
    prices = [column for column in prices if column != chosen.get(EARLY)]
    if not prices and not chosen:
        raise unnamed(table)
    times = request.times(table, "Europe/Berlin", "dmy" if table.find("^datum") else None)
    readings = request.read(table, times, chosen)
    for column in prices:
        readings += priced(Reading(table.body.path, PRICE, times, table.numbers(column, _mark(table))), table, column)
    return Found("SMARD export", readings, table.remarks)
