"""Every module and name that has moved since a release. An old path warns, and gives the same thing."""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# The modules inside a package move with it, and may then move on by a row of their own.
MOVED = {
    "thief.arrays": "thief.support.arrays",
    "thief.artifacts.evaluation": "thief.evaluation.files",
    "thief.backtest.tasks": "thief.forecasting.tasks",
    "thief.backtest.workers": "thief.forecasting.workers",
    "thief.battery": "thief.assets.schedules",
    "thief.cli": "thief.commands.cli",
    "thief.console": "thief.support.console",
    "thief.cores": "thief.support.cores",
    "thief.error_sizes": "thief.forecasting.error_sizes",
    "thief.errors": "thief.support.errors",
    "thief.features": "thief.models.inputs.series",
    "thief.inputs": "thief.models.inputs",
    "thief.live": "thief.released.live",
    "thief.market.files": "thief.data.readers",
    "thief.market.gaps": "thief.known.gaps",
    "thief.market.neighbours": "thief.data.sources.neighbours",
    "thief.market.panel": "thief.known.panel",
    "thief.market.providers": "thief.data.providers",
    "thief.market.simulated": "thief.data.sources.simulated",
    "thief.market.source_choice": "thief.data.sources.choice",
    "thief.market.sources": "thief.data.sources.load",
    "thief.models.inputs.known": "thief.known.cut",
    "thief.models.inputs.known_neighbours": "thief.known.neighbours",
    "thief.models.inputs.stand_ins": "thief.known.stand_ins",
    "thief.models.inputs.weather": "thief.known.weather",
    "thief.models.narx.simd": "thief.models.simd",
    "thief.now": "thief.support.now",
    "thief.own.api": "thief.api.own",
    "thief.own.files": "thief.own.day_tables",
    "thief.pool": "thief.support.pool",
    "thief.record.store": "thief.released.record",
    "thief.refit_covariances": "thief.forecasting.covariances",
    "thief.refit_curves": "thief.forecasting.curves",
    "thief.released.live.api": "thief.api.forecast",
    "thief.released.live.availability": "thief.known.availability",
    "thief.released.live.formats": "thief.bidding.formats",
    "thief.released.live.neighbours": "thief.known.availability",
    "thief.released.live.picture": "thief.bidding.picture",
    "thief.rich_inputs": "thief.released.rich_inputs",
    "thief.scenarios": "thief.forecasting.scenarios",
    "thief.settings": "thief.support.settings",
    "thief.spreadsheet": "thief.support.spreadsheet",
    "thief.supply_curve": "thief.models.inputs.supply_curve",
    "thief.weights": "thief.support.weights",
}

# For a module, by its path of today: the modules that now hold names which it once had, and those names.
MOVED_NAMES = {
    "thief.forecasting.workers": {"thief.released.forecasts": ["run_on_worker"]},
    "thief.forecasting.covariances": {"thief.released.forecasts": ["packed_covariances"]},
    "thief.evaluation.accuracy": {"thief.released.scores": ["accuracy_table"]},
    "thief.evaluation.strategies": {"thief.released.scores": ["scheduling_jobs", "real_battery"]},
    "thief.record.prices": {"thief.released.record": ["current_prices"]},
    "thief.record.scores": {"thief.released.record": ["score_record"]},
    "thief.hierarchy": {"thief.released.forecasts": ["plan_groups"]},
    "thief.models.inputs.curve": {"thief.released.inputs": ["load_columns"]},
    "thief.models.inputs.days": {"thief.released.inputs": ["hindsight", "lagged", "past_week", "flat_week"]},
    "thief.models.inputs.neighbours": {"thief.released.inputs": ["Neighbour", "neighbours_of"]},
    "thief.models.inputs.series": {"thief.models.inputs.days": ["WEEKDAYS"]},
    "thief.models.inputs.supply_curve": {"thief.released.inputs": ["along_supply_curve"]},
    "thief.known.availability": {"thief.known.feeds": ["NOT_OUT"]},
    "thief.known.cut": {"thief.known.estimates": ["sees_weather"]},
    "thief.known.gaps": {
        "thief.known.feeds": ["days_behind"],
        "thief.market.days": ["on_days"],
        "thief.released.cut": ["FUEL_LAG", "build_panel"],
    },
    "thief.known.neighbours": {
        "thief.known.issue": ["as_seen_from"],
        "thief.known.notes": ["notes_on_neighbours"],
        "thief.released.cut": ["known_neighbours"],
    },
    "thief.market.calendar": {"thief.released.cut": ["with_holidays"]},
    "thief.market.data": {
        "thief.market.columns": ["PRICE", "LOAD", "EARLY", "WEATHER", "SOLAR_PART"],
        "thief.released.cut": ["COLUMNS", "FUELS"],
    },
    "thief.market.publication": {"thief.released.cut": ["PRICES_OUT", "USUAL_TIMES"]},
    "thief.models.blend": {"thief.released.forecasts": ["at_todays_variation", "RECIPE"]},
    "thief.own.day_tables": {"thief.released.files": ["read_curves", "read_series_file"]},
    "thief.data.readers.renewables": {"thief.released.files": ["total"]},
    "thief.data.readers.times": {"thief.data.readers.clocks": ["is_from_file_library"]},
    "thief.assets.schedules.dispatch": {"thief.assets.schedules.steps": ["lattice_of"]},
    "thief.assets.schedules.steps": {"thief.released.schedules": ["best_steps"]},
    "thief.forecasting.error_sizes": {"thief.released.forecasts": ["signs_of_trouble"]},
}


class OldPathWarning(DeprecationWarning):
    """A module or a name was reached by a path that it had in an earlier release."""


def _warn(old: str) -> None:
    message = f"{old} is deprecated, but keeps working. docs/python.md describes the public interface."
    warnings.warn(message, OldPathWarning, stacklevel=3)


def hide_old_path_warnings() -> None:
    """For commands and stages, as the routine notifies a person of anything on standard error."""
    warnings.filterwarnings("ignore", category=OldPathWarning)


def current_path(module: str) -> str:
    """Where a module is today, given its path in any release."""
    for old, new in MOVED.items():
        if module == old or module.startswith(f"{old}."):
            return current_path(new + module.removeprefix(old))
    return module


def current_home(module: str, name: str) -> str | None:
    """The module that now holds a name which has left this one, or None if it never left."""
    homes = MOVED_NAMES.get(current_path(module), {})
    return next((home for home, names in homes.items() if name in names), None)


def _moved_name(module: str, name: str) -> Any:
    home = current_home(module, name)
    if home is None:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    _warn(f"{module}.{name}")
    return getattr(import_module(home), name)


class _WithMovedNames(SourceFileLoader):
    """Loads a module as usual, and lets it answer for the names that have left it."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_moved_name, module.__name__)
        super().exec_module(module)


class _OldPaths(MetaPathFinder, Loader):
    """Python's import hook for both tables."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MOVED_NAMES:
            spec = PathFinder.find_spec(name, path)
            if spec and spec.origin:
                spec.loader = _WithMovedNames(name, spec.origin)
            return spec
        if current_path(name) == name or find_spec(current_path(name)) is None:
            return None
        return ModuleSpec(name, self)

    def exec_module(self, module: ModuleType) -> None:
        # The installed `thief` script imports this one, and is not renewed by a `git pull`.
        if module.__name__ != "thief.cli":
            _warn(module.__name__)
        # An import gives whatever stands in `sys.modules` when its loader is done.
        sys.modules[module.__name__] = import_module(current_path(module.__name__))


def keep_old_paths() -> None:
    # First, or Python would load a second copy of a module inside a package that has moved.
    sys.meta_path.insert(0, _OldPaths())
