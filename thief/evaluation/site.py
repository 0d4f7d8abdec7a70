"""The batteries of a backtest: their sizes and sites, and whether DVC watches those files."""

from pathlib import Path

from thief.artifacts import paths
from thief.artifacts.tables import read_panel
from thief.assets.battery import Battery, load_battery
from thief.assets.size import on_its_size
from thief.evaluation.outcomes import Outcomes
from thief.market.columns import LOAD
from thief.params import Params, read_yaml
from thief.support.console import say


def batteries_of(outcomes: Outcomes, params: Params) -> list[Battery]:
    """A market's real batteries, with their sites."""
    market, batteries = outcomes.market, []
    load_mw = read_panel(paths.panel(market)).curves.get(LOAD)
    for name, settings in params.batteries_in(market).items():
        batteries.append(battery := load_battery(settings, params.market[market], name))
        for warning in on_its_size(settings.real, load_mw):
            say(f"warning: {name or market}: {warning}")
        for note in battery.site.notes if battery.site else ():
            say(note)
        if settings.site:
            _warn_unless_watched(Path(settings.site))
            if not any(battery.trading_day(day).site for day in outcomes.delivery.values()):
                say(f"warning: {settings.site}: has no value for any test day of {market}, so it sets no limits there.")
    return batteries


def _warn_unless_watched(path: Path) -> None:
    """An earlier release's dvc.yaml lists only site.csv. Today's stamp holds whichever file it is."""
    if not paths.PIPELINE.is_file():
        return
    watched = read_yaml(paths.PIPELINE).get("stages", {}).get("evaluate", {}).get("deps", [])
    is_listed = any(path.resolve().is_relative_to(Path(place).resolve()) for place in watched)
    if not is_listed and "data/stamps/evaluate" not in watched:
        say(f"warning: {path}: DVC will not notice when this file changes. Run `thief upgrade`.")
