"""Read or simulate a market's data and put it on the fixed local clock."""

from thief.artifacts import paths
from thief.artifacts.market import write_market
from thief.console import run_stage, say
from thief.errors import choose
from thief.market.sources import load_market
from thief.params import load_params


def main(market: str) -> None:
    settings = choose(load_params().market, market, "market")
    data = load_market(market, settings, paths.raw(market))
    write_market(paths.market_data(market), data)
    say(f"{market}: {data.source}")


if __name__ == "__main__":
    run_stage(main)
