"""The site of a backtest: its days, and whether DVC watches its file."""

from dataclasses import replace
from pathlib import Path

from ruamel.yaml import YAML

from thief.artifacts import paths
from thief.assets.site_file import read_site
from thief.evaluation.outcomes import Outcomes
from thief.params import MarketParams
from thief.support.console import say


def with_site(outcomes: Outcomes, path: Path, market: MarketParams) -> Outcomes:
    """The outcomes with their `sites`, as known one day ahead and, for the charge at midnight, two."""
    site, days = read_site(path, market), outcomes.days.tolist()
    sites = {lead: [site.on_fixed_clock(day, market, lead) for day in days] for lead in (1, 2)} if site else {}
    if not any(sites.get(1, [])):
        say(f"warning: {path}: has no value for any test day of {outcomes.market}, so it sets no limits there.")
    return replace(outcomes, sites=sites)


def warn_unless_watched(path: Path) -> None:
    """An earlier release's dvc.yaml lists only site.csv. Today's stamp holds whichever file it is."""
    if not paths.PIPELINE.is_file():
        return
    watched = YAML(typ="safe").load(paths.PIPELINE).get("stages", {}).get("evaluate", {}).get("deps", [])
    is_listed = any(path.resolve().is_relative_to(Path(place).resolve()) for place in watched)
    if not is_listed and "data/stamps/evaluate" not in watched:
        say(f"warning: {path}: DVC will not notice when this file changes. Run `thief upgrade`.")
