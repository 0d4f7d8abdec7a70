"""Score every forecast: errors, significance and battery profit."""

from thief.artifacts import paths
from thief.artifacts.files import read_json
from thief.artifacts.raw import check_raw_files
from thief.artifacts.stale import remove_stale_outputs
from thief.artifacts.tables import read_panel
from thief.evaluation.accuracy import own_metrics
from thief.evaluation.files import read_outcomes, write_evaluation
from thief.evaluation.metrics import caveats
from thief.evaluation.scoring import evaluate
from thief.evaluation.site import batteries_of
from thief.evaluation.training import with_training_errors
from thief.market.data import EUR
from thief.params import load_params
from thief.support.console import run_stage, say
from thief.support.cores import worker_count


def main() -> None:
    params = load_params()
    params.require_second_days()
    for market in params.markets:
        check_raw_files(market, read_panel(paths.panel(market)).neighbour_names)
    if dropped := remove_stale_outputs(params.markets, params.models, params.hierarchies):
        say(
            f"Removed the outputs of what is no longer listed in params.yaml: {', '.join(dropped)}. DVC's cache keeps "
            "them."
        )
    markets, batteries = [], {}
    for market in params.markets:
        outcomes = read_outcomes(market, params)
        batteries[market] = batteries_of(outcomes, params)
        has_orders = any(battery.settings.orders for battery in batteries[market])
        markets.append(with_training_errors(outcomes, params) if has_orders else outcomes)
    metrics = own_metrics(params.evaluate.metrics, "params.yaml: evaluate.metrics")
    workers = worker_count(params.run.workers)
    evaluation = evaluate(markets, params.battery, workers=workers, metrics=metrics, batteries=batteries)
    about = {market: read_json(paths.notes(market)) for market in params.markets}
    foreign = {market: notes["currency"] for market, notes in about.items() if notes.get("currency", EUR) != EUR}
    write_evaluation(evaluation, [market for market, notes in about.items() if notes["simulated"]], foreign)
    for caveat in caveats(evaluation):
        say(f"warning: {caveat}")


if __name__ == "__main__":
    run_stage(main)
