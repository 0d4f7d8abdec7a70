"""One NARX refit with the torch back end on a device, against torch and the Numba kernel on one core."""

from pathlib import Path
from time import perf_counter

import numpy as np
import typer
from threadpoolctl import threadpool_limits

from benchmarks.common import WINDOW, load_panel
from thief.hierarchy import hours
from thief.models.inputs.series import build_inputs
from thief.models.narx.model import NARX


def main(device: str = "cuda", data: Path | None = None) -> None:
    panel = load_panel(data)
    inputs = build_inputs(panel, hours(panel.periods), WINDOW)
    models = {"Numba": NARX(), "torch on cpu": NARX(backend="torch")}
    models[f"torch on {device}"] = NARX(backend="torch").on(device)
    print(f"{len(inputs)} series of {'simulated data' if data is None else data}, 10 networks each")
    predictions = {}
    for name, model in models.items():
        model.prepare()
        with threadpool_limits(1):
            model.fit_predict(inputs[:1])
            started = perf_counter()
            predictions[name] = model.fit_predict(inputs)
        seconds = perf_counter() - started
        error = np.abs(predictions[name][:, :WINDOW] - inputs.target).mean()
        print(f"{name}: {seconds:.2f} s, in-sample MAE {error:.4f}")
    for name in ("Numba", "torch on cpu"):
        gaps = np.abs(predictions[f"torch on {device}"] - predictions[name])
        print(f"{device} against {name}: mean gap {gaps.mean():.2g}, largest {gaps.max():.2g}")


if __name__ == "__main__":
    typer.run(main)
