"""Costly features, kept from one morning to the next. A day's row is keyed on the days of data that it reads."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from thief.artifacts.paths import SCRATCH
from thief.inputs.features import BUILDER, Feature
from thief.known.panel import Panel
from thief.support.arrays import Array
from thief.support.scratch import code_digest, keep, recall


def _row_keys(panel: Panel, rows: Sequence[int], history: int) -> list[str]:
    """A row near the panel's start also depends on where that is, so its key is of no use on another day."""
    columns: list[Array] = [panel.days.astype(float)[:, None]]

    def collect(values: Array) -> Array:
        columns.append(values.reshape(len(panel), -1))
        return values

    # A day's own prices are not known to its features, and come a morning later.
    replace(panel, price=panel.past_prices.latest, scored=np.zeros(len(panel))).with_each_array(collect)
    days = [hashlib.sha256(day.tobytes()).digest() for day in np.hstack(columns)]
    reach = history + panel.horizon
    read = [days[row - reach : row + 1] if row > reach else [*days[: reach + 2], days[row]] for row in rows]
    return [hashlib.sha256(b"".join(digests)).hexdigest() for digests in read]


def _layout(panel: Panel) -> list[object]:
    """What the panel's arrays are, whatever they hold."""
    named = [panel.curves, panel.daily, panel.extra, panel.earlier, panel.estimated, panel.neighbours]
    optional = [panel.holiday, panel.early, panel.solar]
    return [panel.periods, panel.horizon, *map(list, named), *(values is None for values in optional)]


def _build(folder: Path, feature: Feature, panel: Panel, rows: Sequence[int]) -> Array:
    # Only our own source is in the key.
    if not feature.build.__module__.startswith("thief."):
        return feature.build(panel, rows)
    about = code_digest(feature.build.__module__) + repr([feature.name, *_layout(panel)]).encode()
    path = folder / f"{hashlib.sha256(about).hexdigest()}.npz"
    entry, keys = recall(path), _row_keys(panel, rows, feature.history)
    known = dict(zip(entry["keys"].tolist(), entry["rows"], strict=True)) if entry else {}
    missing = {key: row for key, row in zip(keys, rows, strict=True) if key not in known}
    if missing:
        known |= zip(missing, feature.build(panel, list(missing.values())), strict=True)
    built = np.array([known[key] for key in keys])
    if missing:
        keep(path, {"keys": np.array(keys), "rows": built})
    return built


@contextmanager
def keeping_features(market: str) -> Iterator[None]:
    """Within this, a forecast of that market builds only the rows that its last one did not have."""
    token = BUILDER.set(partial(_build, SCRATCH / "features" / market))
    try:
        yield
    finally:
        BUILDER.reset(token)
