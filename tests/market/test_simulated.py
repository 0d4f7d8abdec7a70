from thief.market.simulated import simulate


def test_it_is_seeded_labelled_and_looks_like_a_market():
    data = simulate(3, 60)
    assert data.simulated and "Simulated" in data.source
    assert data.table.equals(simulate(3, 60).table) and not data.table.equals(simulate(4, 60).table)
    price = data.table["price"].dropna()
    assert 0.005 < (price < 0).mean() < 0.15
    assert price.max() > 4 * price.median()
    july = price[price.index.month == 7]
    assert july[july.index.hour == 13].mean() < july[july.index.hour == 20].mean()
