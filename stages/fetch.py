"""Read, download or simulate a market's data and its neighbours', and put it on the fixed local clock."""

from thief.artifacts import paths
from thief.artifacts.market import read_market, write_market
from thief.artifacts.raw import borrow_raw_files
from thief.data.sources.load import depends_on_as_of, first_day_needed, load_market
from thief.data.sources.neighbours import with_neighbours
from thief.data.sources.origin import origin_here, stored_origin, write_origin
from thief.market.data import MarketData
from thief.params import MarketParams, Params, load_params
from thief.support.console import run_stage, say
from thief.support.errors import InputError, choose


def _load(market: str, settings: MarketParams, params: Params) -> MarketData:
    test = params.backtest[market]
    first = first_day_needed(settings, test.start, test.window)
    data = load_market(market, settings, paths.raw(market), first, test.end, start=test.start, horizon=test.horizon)
    return with_neighbours(data, market, params.market | {market: settings}, paths.RAW, first, test.end)


def _keep_stored(market: str, reason: str) -> None:
    folder = paths.market_data(market)
    say(f"warning: {folder}: kept as it is, since {reason}. To fetch anew, delete it and run `dvc repro`.")
    say(f"{market}: {read_market(folder).source}")


def main(market: str) -> None:
    params = load_params()
    choose(params.backtest, market, "market")
    for name in (market, *choose(params.market, market, "market").neighbours):
        borrow_raw_files(name)
    origin, stored = origin_here(market, params), stored_origin(market)
    if stored and (lacking := origin.lacks(stored)):
        return _keep_stored(market, f"it was made with {lacking}, which this machine lacks")
    settings, morning = params.market[market], params.morning_in(market)
    try:
        data = _load(market, settings, params)
        is_apart = morning and morning != settings and depends_on_as_of(data, settings)
        in_the_morning = _load(market, morning, params) if morning and is_apart else None
    except InputError as error:
        # Only our code or a library has changed, and the data is as good as it was.
        if origin != stored:
            raise
        return _keep_stored(market, f"it cannot be made again here: {str(error).splitlines()[0].rstrip('.')}")
    write_market(paths.market_data(market), data)
    if in_the_morning:
        write_market(paths.morning_data(market), in_the_morning)
    write_origin(market, origin)
    say(f"{market}: {data.source}")


if __name__ == "__main__":
    run_stage(main)
