"""A library that loads in the middle of the work keeps to one thread too."""

import json
import os
import subprocess
import sys

import pytest

from tests.helpers import ROOT
from thief.support.cores import worker_count

PROGRAM = """
import json
from threadpoolctl import threadpool_info
from thief.support.cores import map_threads
from thief.support.pool import map_batches, map_processes

def threads(_):
    import sklearn.ensemble
    return sorted({library["num_threads"] for library in threadpool_info()})

def in_batches(items):
    return list(map(threads, items))

if __name__ == "__main__":
    print(json.dumps([WORK, threads(0)]))
"""


@pytest.mark.skipif(worker_count(0) < 2, reason="one core gives one thread in any case")
@pytest.mark.parametrize(
    "work",
    [
        "list(map_threads(threads, range(2), 2))",
        "list(map_batches(in_batches, range(2), 1))",
        # The first item goes to the new process.
        "[dict(map_processes(threads, range(2), 2, seconds_each=9))[0]] * 2",
    ],
)
def test_a_late_import_has_one_thread_and_the_caller_gets_its_own_back(tmp_path, work):
    (program := tmp_path / "program.py").write_text(PROGRAM.replace("WORK", work))
    env = {name: value for name, value in os.environ.items() if "THREADS" not in name} | {"PYTHONPATH": str(ROOT)}
    during, after = json.loads(subprocess.run([sys.executable, program], env=env, capture_output=True).stdout)
    assert during == [[1], [1]] and min(after) > 1
