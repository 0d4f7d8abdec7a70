"""Day-ahead electricity price forecasts, reconciled across hours, blocks and spreads.

These names and `thief.models.Model` are the public interface. They load on first use, so that commands start at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from thief.errors import InputError
    from thief.live.api import forecast
    from thief.own.api import reconcile_forecasts, score_forecasts, summing_matrix, to_series

__all__ = ["InputError", "forecast", "reconcile_forecasts", "score_forecasts", "summing_matrix", "to_series"]
_MODULES = {"InputError": "thief.errors", "forecast": "thief.live.api"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'thief' has no attribute {name!r}")
    return getattr(import_module(_MODULES.get(name, "thief.own.api")), name)
