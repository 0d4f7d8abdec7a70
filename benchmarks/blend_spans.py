"""Every forecast's results on the years that chose `blend`, on the later ones, and on all. Run after `evaluate`."""

import pandas as pd

from thief.evaluation.files import read_evaluation
from thief.evaluation.metrics import at_best_efficiency
from thief.evaluation.periods import KEYS

SPANS = [(2021, 2022), (2023, 2025), (2021, 2025)]


def main() -> None:
    evaluation = read_evaluation()
    daily = evaluation.errors.merge(at_best_efficiency(evaluation.trades), on=[*KEYS, "date"])
    spans = [daily[daily["date"].dt.year.between(*span)].assign(years="{}-{}".format(*span)) for span in SPANS]
    totals = {"rmse": ("mse", "mean"), "mae": ("mae", "mean"), "profit": ("profit", "sum")}
    table = pd.concat(spans).groupby([*KEYS, "years"]).agg(**totals)
    print(table.assign(rmse=table["rmse"] ** 0.5).to_string(float_format="{:,.2f}".format))


if __name__ == "__main__":
    main()
