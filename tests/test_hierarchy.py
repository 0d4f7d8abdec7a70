import numpy as np
import pytest

from thief.hierarchy import HIERARCHIES, build_hierarchy, plan_groups


def test_the_papers_matrices():
    block, spread = build_hierarchy("block"), build_hierarchy("spread")
    lengths = (24, 12, 8, 6, 4, 3, 2, 1)
    np.testing.assert_allclose(block.weights, np.vstack([np.kron(np.eye(24 // k), np.ones(k) / k) for k in lengths]))
    assert spread.weights.shape == (300, 24)
    assert spread.names[:3] == ("spread_h00_h23", "spread_h00_h22", "spread_h01_h23")
    price = np.random.default_rng(0).normal(size=24)
    values = dict(zip(spread.names, spread.weights @ price, strict=True))
    for buy in range(24):
        for sell in range(buy + 1, 24):
            assert values[f"spread_h{buy:02}_h{sell:02}"] == pytest.approx(price[sell] - price[buy])


@pytest.mark.parametrize("name", HIERARCHIES)
@pytest.mark.parametrize("periods", [1, 2, 7, 12, 24, 48, 96])
def test_any_number_of_periods(name, periods):
    series = build_hierarchy(name, periods)
    np.testing.assert_array_equal(series.weights[-periods:], np.eye(periods))
    assert len(np.unique(series.weights, axis=0)) == len(set(series.names)) == len(series)


def test_unused_groups_are_empty():
    sizes = {name: len(series) for name, series in plan_groups(["block"], 24).items()}
    assert {name: size for name, size in sizes.items() if size} == {"hours": 24, "blocks": 36}


def test_quarter_hour_spreads_are_between_hourly_means():
    quarters, hourly = build_hierarchy("spread", 96), build_hierarchy("spread")
    assert quarters.names[:300] == hourly.names and quarters.names[300:302] == ("t0000", "t0015")
    assert len(quarters) == 396
    np.testing.assert_allclose(quarters.weights[:300], hourly.weights.repeat(4, axis=1) / 4)


def test_the_hierarchies_beyond_the_paper():
    price = np.random.default_rng(0).normal(size=24)
    combined, adjusted, between = (
        dict(zip(series.names, series.weights @ price, strict=True))
        for series in (build_hierarchy(name, 24, 0.8) for name in ("combined", "adjusted_spread", "block_spread"))
    )
    assert set(combined) == {*build_hierarchy("block").names, *build_hierarchy("spread").names}
    assert (len(combined), len(adjusted), len(between)) == (336, 300, 60 + 66 + 28 + 15 + 6 + 3 + 1)
    assert adjusted["adjusted_h05_h18"] == pytest.approx(0.8 * price[18] - price[5] / 0.8)
    assert between["spread_mean_h00_h03_mean_h16_h19"] == pytest.approx(price[16:20].mean() - price[:4].mean())
