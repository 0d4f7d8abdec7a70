"""Day-ahead electricity price forecasts, reconciled across hours, blocks and spreads.

These names and `thief.models.Model` are the public interface. They load on first use, so that commands start at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from thief.released.paths import MOVED, keep_old_paths

if TYPE_CHECKING:
    from thief.api.bid import bid, settle
    from thief.api.forecast import forecast
    from thief.api.own import reconcile_forecasts, score_forecasts, summing_matrix, to_series
    from thief.support.errors import InputError

__all__ = [
    "InputError",
    "bid",
    "forecast",
    "reconcile_forecasts",
    "score_forecasts",
    "settle",
    "summing_matrix",
    "to_series",
]
_MODULES = {"InputError": "thief.support.errors", "forecast": "thief.api.forecast"}
_MODULES |= dict.fromkeys(["bid", "settle"], "thief.api.bid")


keep_old_paths()


def __getattr__(name: str) -> Any:
    if f"thief.{name}" in MOVED:
        return import_module(f"thief.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'thief' has no attribute {name!r}")
    return getattr(import_module(_MODULES.get(name, "thief.api.own")), name)
