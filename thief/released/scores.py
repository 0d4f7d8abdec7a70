"""Released functions for scoring, which nothing here calls any more."""

import pandas as pd

from thief.evaluation.accuracy import with_skills
from thief.evaluation.periods import KEYS, with_periods


def accuracy_table(errors: pd.DataFrame) -> pd.DataFrame:
    """Our own measures overall and by year, from the daily errors alone."""
    daily = with_periods(errors.assign(dmse=errors["bias"] ** 2, dmae=errors["bias"].abs()))
    table = daily.groupby([*KEYS, "period"], sort=False, as_index=False).agg(
        days=("mse", "size"), rmse=("mse", "mean"), drmse=("dmse", "mean"), mae=("mae", "mean"), dmae=("dmae", "mean")
    )
    table[["rmse", "drmse"]] **= 0.5
    return with_skills(table)
