"""CPU seconds of one TabPFN-2 fit of 1,085 rows with in-sample errors: full size, random weights, one core."""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import WINDOW, load_panel
from benchmarks.tabpfn_weights import write_checkpoint
from thief.hierarchy import hours
from thief.models.inputs.series import build_inputs
from thief.models.tabpfn import TabPFN


def main(estimators: int = 8) -> None:
    inputs = build_inputs(load_panel(None), hours(24)[:1], WINDOW)
    with TemporaryDirectory() as folder:
        path = write_checkpoint(Path(folder, "random.ckpt"), emsize=192, nlayers=12, nhead=6, buckets=5000)
        model = TabPFN(checkpoint=path, estimators=estimators)
        model.prepare()
        start = time.process_time()
        model.fit_predict(inputs)
        print(f"{time.process_time() - start:.1f} CPU seconds with {estimators} estimators")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
