import os
import sys
from operator import call

import pytest

from thief.support import pool
from thief.support.cores import worker_count


@pytest.mark.parametrize(("seconds_each", "processes"), [(0, 1), (1, 2)])
def test_this_process_takes_part_and_others_start_only_for_long_work(seconds_each, processes):
    ids = [result for _, result in pool.map_processes(call, [os.getpid] * 6, 2, seconds_each=seconds_each)]
    assert len(ids) == 6 and len(set(ids)) == processes and os.getpid() in ids


@pytest.mark.parametrize(("platform", "helpers"), [("linux", 127), ("win32", 61)])
def test_windows_gets_no_more_processes_than_it_can_wait_for(monkeypatch, platform, helpers):
    monkeypatch.setattr(sys, "platform", platform)
    assert pool.helper_count(128, 1000) == helpers


@pytest.mark.parametrize("workers", [1, 2])
def test_batches_come_back_in_order(monkeypatch, workers):
    monkeypatch.setattr(pool, "WORTH_A_POOL_SECONDS", 0)
    assert list(pool.map_batches(list, range(300), workers)) == list(range(300))


def test_all_cores_are_those_that_the_process_is_granted(monkeypatch):
    # joblib takes the least of this, a container's quota and the affinity.
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    assert (worker_count(0), worker_count(3)) == (1, 3)
