"""A few days of the soak in benchmarks/. The first ones cross the autumn's clock change."""

import os
from datetime import date

import pytest


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell and signals")
def test_the_routine_keeps_its_promises_through_a_killed_run_a_bad_price_and_a_full_disk(tmp_path):
    from benchmarks.soak import faults
    from benchmarks.soak.run import soak

    days = [date(2025, 10, day) for day in (25, 26, 27)]
    kinds = [faults.KILLED_RECORDING, faults.PRICE_9999, faults.FULL_DISK]
    state = soak(tmp_path / "project", days[0], 3, dict(zip(days, kinds, strict=True)))
    assert (state.bids, state.refusals) == (2, 1)


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell and signals")
def test_the_books_agree_with_the_exchange_whatever_it_was_sent_and_whenever_it_answers(tmp_path):
    from benchmarks.soak import faults
    from benchmarks.soak.run import soak

    days = [date(2025, 10, day) for day in (13, 14, 15, 16)]
    kinds = [faults.REJECTION, faults.LATE_RESULT, faults.PART_FILL, faults.SENT_EARLY]
    state = soak(tmp_path / "project", days[0], 4, dict(zip(days, kinds, strict=True)))
    assert (state.bids, state.refusals) == (4, 0)
