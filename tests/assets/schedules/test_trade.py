from itertools import combinations

import numpy as np
import pytest

from thief.assets.schedules.trade import plan_spread_trades, plan_trades
from thief.hierarchy import spreads


def brute_force(forecast, actual, eta, cost):
    pairs = combinations(range(len(forecast)), 2)
    buy, sell = max(pairs, key=lambda pair: eta * forecast[pair[1]] - forecast[pair[0]] / eta)
    if eta * forecast[sell] - forecast[buy] / eta - cost <= 0:
        return 0.0
    return eta * actual[sell] - actual[buy] / eta - cost


@pytest.mark.parametrize("periods", [2, 24, 96])
@pytest.mark.parametrize("eta", [1.0, 0.9, 0.5])
def test_profit_matches_brute_force(periods, eta):
    rng = np.random.default_rng(periods)
    forecast, actual = rng.normal(size=(2, 40, periods)) * rng.uniform(1, 40, (40, 1)) + rng.normal(0, 60, (40, 1))
    profit = plan_trades(forecast, efficiency=eta, cost=25).profit(actual, efficiency=eta, cost=25)
    assert profit == pytest.approx([brute_force(f, a, eta, 25) for f, a in zip(forecast, actual, strict=True)])


def test_ties_go_to_the_earliest_periods_and_breaking_even_is_no_trade():
    trades = plan_trades(np.array([[0.0, 0, 30, 30], [0, 0, 25, 25]]), efficiency=1, cost=25)
    assert (trades.buy[0], trades.sell[0], trades.active.tolist()) == (0, 2, [True, False])


def test_coherent_spreads_trade_like_their_prices():
    prices, weights = np.random.default_rng(0).normal(50, 8, (60, 24)), spreads(24).weights
    direct = plan_spread_trades(prices @ weights.T, weights, cost=25)
    np.testing.assert_equal(vars(direct), vars(plan_trades(prices, efficiency=1, cost=25)))
