"""`blend` against ARX Spread THieF on the years that chose it, on the later ones, and on all. Run after `evaluate`."""

import pandas as pd

from thief.evaluation.files import read_evaluation
from thief.evaluation.metrics import at_best_efficiency
from thief.evaluation.periods import KEYS
from thief.evaluation.significance import LOSSES, cpa_test, dm_test

SPANS = [(2021, 2022), (2023, 2025), (2021, 2025)]
BLEND, ARX = ("blend", "combined"), ("arx", "spread")


def main() -> None:
    evaluation = read_evaluation()
    daily = evaluation.errors.merge(at_best_efficiency(evaluation.trades), on=[*KEYS, "date"])
    rows = []
    for market, days in daily.groupby("market"):
        for first, last in SPANS:
            span = days[days["date"].dt.year.between(first, last)].groupby(["model", "method"])
            blend, arx = (span.get_group(key).set_index("date") for key in (BLEND, ARX))
            row = {"market": market, "years": f"{first}-{last}"}
            for name, own in {"blend": blend, "ARX": arx}.items():
                row[name] = f"{own['mse'].mean() ** 0.5:.2f} {own['mae'].mean():.2f} {own['profit'].sum():,.0f}"
            gains = [(arx[loss] - blend[loss]).to_numpy() for loss in LOSSES.values()]
            row["largest p, errors"] = max(test(gain) for test in (cpa_test, dm_test) for gain in gains)
            row["DM p, profit"] = dm_test((blend["profit"] - arx["profit"]).to_numpy())
            rows.append(row)
    print("RMSE, MAE and profit", pd.DataFrame(rows).to_string(index=False, float_format="{:.2g}".format), sep="\n")


if __name__ == "__main__":
    main()
