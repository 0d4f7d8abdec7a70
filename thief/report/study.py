"""Everything that a report is drawn from, and the names it shows."""

from dataclasses import dataclass, field

from thief.evaluation.benchmarks import BASE, BASE_SPREADS, BENCHMARKS
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.scoring import Evaluation
from thief.hierarchy import featured_hierarchy
from thief.known.panel import Panel
from thief.market.data import EUR
from thief.market.publication import convention
from thief.params import Params
from thief.support.arrays import Array

_MODELS = {name.lower(): name for name in ("ARX", "NARX", "LEAR", "TabPFN", "LightGBM", "Blend", "Naive", "Oracle")}
_FEW_MARKETS = 3
_METHODS = {BASE: "Base", BASE_SPREADS: "Base (spreads)"}


@dataclass(frozen=True)
class Market:
    panel: Panel
    outcomes: Outcomes
    simulated: bool
    source: str
    notes: list[str]
    currency: str = EUR

    @property
    def label(self) -> str:
        name = self.outcomes.market
        marks = ["simulated"] if self.simulated else []
        if self.currency != EUR:
            marks.append(self.currency)
        return (name.upper() if len(name) == 2 else name) + (f" ({', '.join(marks)})" if marks else "")


@dataclass(frozen=True)
class Study:
    """intensities: the shrinkage at each refit, by market, model and hierarchy."""

    params: Params
    markets: dict[str, Market]
    evaluation: Evaluation
    intensities: dict[tuple[str, str, str], Array] = field(default_factory=dict)

    @property
    def featured(self) -> str:
        """The hierarchy that the finding is about. It is not picked by its score, which would bias the tests."""
        return featured_hierarchy(self.params.hierarchies)

    @property
    def crowded(self) -> bool:
        """Whether the page folds its details away."""
        return len(self.markets) > _FEW_MARKETS

    @property
    def currency(self) -> str:
        """For a caption. A market that is not in EUR also says so in its label."""
        found = sorted({market.currency for market in self.markets.values()})
        return found[0] if len(found) == 1 else f"({' or '.join(found)})"

    @property
    def on_what(self) -> str:
        """The end of a headline, which must not pass simulated results off as real."""
        return " on simulated data" if all(market.simulated for market in self.markets.values()) else ""

    @property
    def conventions(self) -> dict[str, list[str]]:
        """The markets' labels, under the sentence that says what their forecasts knew."""
        found: dict[str, list[str]] = {}
        for name, market in self.markets.items():
            found.setdefault(convention(self.params.market[name]), []).append(market.label)
        return found


def model_label(model: str) -> str:
    return _MODELS.get(model, model)


def method_label(method: str) -> str:
    return _METHODS.get(method, f"{method.replace('_', ' ').capitalize()} THieF")


def forecast_label(model: str, method: str) -> str:
    return model_label(model) if model in BENCHMARKS else f"{model_label(model)} {method_label(method)}"
