"""How far `blend`'s forecasts move between a processor's widest instructions and the next narrower ones.

python -m benchmarks.steadiness MARKET    # in a project, after the `features` stage
"""

import multiprocessing
import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from unittest.mock import patch

import numpy as np
import typer

from benchmarks.common import reconciled_curves
from thief.artifacts import paths
from thief.artifacts.tables import read_panel
from thief.models import load_model
from thief.models.simd import LANES
from thief.params import load_params
from thief.support.arrays import Array

# The libraries read these when they load. Numba keeps fused multiply-add, which every processor with AVX2 has.
_WITHOUT_AVX512 = {
    "OPENBLAS_CORETYPE": "Haswell",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma",
}
_WITHOUT_AVX2 = {
    "OPENBLAS_CORETYPE": "Sandybridge",
    "NPY_DISABLE_CPU_FEATURES": "X86_V3",
    "NUMBA_CPU_NAME": "sandybridge",
    "NUMBA_CPU_FEATURES": "+avx,+fma",
}


def _backtest(market: str) -> Array:
    params = load_params()
    model = load_model("blend", params.model["blend"])
    return reconciled_curves(model, read_panel(paths.panel(market)), params.backtest[market].window)


def _backtest_under(variables: dict[str, str], market: str) -> Array:
    with (
        tempfile.TemporaryDirectory() as cache,
        patch.dict(os.environ, variables, NUMBA_CACHE_DIR=cache),
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process,
    ):
        return process.submit(_backtest, market).result()


def main(market: str) -> None:
    names, narrower = ("AVX-512 and AVX2", _WITHOUT_AVX512) if LANES == 16 else ("AVX2 and AVX", _WITHOUT_AVX2)
    wide, narrow = _backtest_under({}, market), _backtest_under(narrower, market)
    panel = read_panel(paths.panel(market))
    prices, scored = panel.price[-len(wide) :], panel.scored[-len(wide) :]
    first, second = (np.abs(curves - prices)[scored].mean() for curves in (wide, narrow))
    print(f"MAE with {names}: {first:.6f} and {second:.6f}, which differ by {100 * abs(second / first - 1):.5f}%.")
    print(f"The largest difference of one price is {np.abs(wide - narrow).max():.4f}.")


if __name__ == "__main__":
    typer.run(main)
