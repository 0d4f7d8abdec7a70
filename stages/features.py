"""Make a market's daily panel at each lead, and the weights that turn it into each series' target and inputs."""

from functools import partial

from thief.artifacts import paths
from thief.artifacts.files import remove, write_json, write_table
from thief.artifacts.market import read_market
from thief.artifacts.tables import write_panel, write_series
from thief.backtest.reserves import reserve_prices_for
from thief.data.sources.load import depends_on_as_of
from thief.hierarchy import series_by_group
from thief.known.cut import known_panel
from thief.known.notes import notes_on_further_days
from thief.known.panel import Panel
from thief.market.data import MarketData
from thief.market.leads import MORNING
from thief.params import Params, load_params
from thief.support.console import run_stage, say
from thief.support.cores import one_thread
from thief.support.errors import choose


def _morning_panel(data: MarketData, market: str, params: Params) -> dict[int, Panel]:
    """For the forecast before the reserves' gates, if a battery needs one apart from the day-ahead's."""
    morning, test = params.morning_in(market), params.backtest[market]
    if morning is None or morning == params.market[market]:
        return {}
    if depends_on_as_of(data, morning):
        data = read_market(paths.morning_data(market))
    return {MORNING: known_panel(data, market, morning, start=test.start, end=test.end, window=test.window)[0]}


def main(market: str) -> None:
    params = load_params()
    test = choose(params.backtest, market, "market")
    params.require_second_days()
    data = read_market(paths.market_data(market))
    reserves = reserve_prices_for(data, market, params) if params.morning_in(market) else None
    cut = partial(known_panel, data, market, params.market[market], start=test.start, end=test.end)
    # Estimates from weather must not differ with the number of cores, or another machine would refit everything.
    with one_thread():
        panel, notes = cut(window=test.window)
        further = [cut(window=test.window_at(lead), lead=lead)[0] for lead in test.leads[1:]]
        morning = _morning_panel(data, market, params)
    notes += notes_on_further_days(further, data, params.market[market], test.start)
    groups = series_by_group([variant.hierarchy for variant in params.listed_variants().values()], panel.periods)
    for note in notes:
        say(f"{market}: {note}")
    write_panel(paths.panel(market), panel, dict(enumerate(further, 2)) | morning)
    remove(paths.reserve_prices(market))
    if reserves is not None:
        write_table(paths.reserve_prices(market), reserves.rename_axis("time").reset_index())
    remove(paths.series_folder(market))
    for group, series in groups.items():
        write_series(paths.series(market, group), series)
    about = {"simulated": data.simulated, "source": data.source, "notes": data.notes + notes}
    write_json(paths.notes(market), about | ({"currency": data.currency} if data.currency else {}))


if __name__ == "__main__":
    run_stage(main)
