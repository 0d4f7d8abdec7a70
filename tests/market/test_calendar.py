import numpy as np
import pytest

from thief.market.calendar import holidays_on
from thief.params import MarketParams

EVES = ["2024-06-21", "2024-12-24", "2024-12-31"]
WORKING_DAYS = ["2024-06-14", "2024-06-20", "2024-06-28", "2024-12-23", "2024-12-30"]


@pytest.mark.parametrize(
    ("zone", "observed"),
    [("SE-3", EVES), ("FI", EVES), ("DE-LU", EVES[1:]), ("NO-2", EVES[1:]), ("PL", EVES[1:2]), ("ES", []), ("NL", [])],
)
def test_the_eves_that_load_observes_are_holidays(zone, observed):
    days = np.array(EVES + WORKING_DAYS, dtype="datetime64[D]")
    assert days[holidays_on(days, "m", MarketParams(timezone="UTC", zone=zone))].astype(str).tolist() == observed


def test_a_swedish_sunday_is_no_holiday():
    days = np.array(["2025-03-02", "2025-06-06"], dtype="datetime64[D]")
    assert holidays_on(days, "se", MarketParams(timezone="Europe/Stockholm", zone="SE3")).tolist() == [False, True]
