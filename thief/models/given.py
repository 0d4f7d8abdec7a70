"""A forecast from elsewhere, such as a vendor's, as a model."""

import pandas as pd

from thief.models.day_model import DayModel
from thief.support.errors import InputError


class Given(DayModel):
    """Its forecast is one of the market's columns. band: the columns with the low and the high end of its own band."""

    column: str
    band: tuple[str, str] | None = None
    batch: int = 100

    def predict_day(self, history: pd.DataFrame, day: pd.DataFrame) -> pd.DataFrame:
        columns = {0.5: self.column} | (dict(zip((0.1, 0.9), self.band, strict=True)) if self.band else {})
        for column in columns.values():
            if column not in day:
                raise InputError(
                    f"the market has no column {column} for {day.index[0]:%Y-%m-%d}. List it under the market's "
                    "`extra`, and check that its file reaches that day."
                )
        return pd.DataFrame({level: day[column] for level, column in columns.items()})
