"""Score every forecast: errors, significance and battery profit."""

from thief.artifacts import paths
from thief.artifacts.evaluation import read_outcomes, write_evaluation
from thief.artifacts.files import read_json
from thief.console import run_stage, say
from thief.evaluation.metrics import caveats
from thief.evaluation.scoring import evaluate
from thief.params import load_params


def main() -> None:
    params = load_params()
    markets = (read_outcomes(market, params) for market in params.markets)
    evaluation = evaluate(markets, params.battery)
    simulated = [market for market in params.markets if read_json(paths.notes(market))["simulated"]]
    write_evaluation(evaluation, simulated)
    for caveat in caveats(evaluation):
        say(f"warning: {caveat}")


if __name__ == "__main__":
    run_stage(main)
