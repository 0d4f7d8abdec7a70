"""Make each market's raw folder, without which DVC refuses to start fetch, and note the state of its neighbours.

dvc.yaml cannot name the neighbours' folders, so fetch depends on that note instead.
"""

from thief.artifacts import paths
from thief.artifacts.files import atomic
from thief.artifacts.raw import borrow_raw_files, raw_digest
from thief.console import run_stage
from thief.params import load_params


def main() -> None:
    params = load_params()
    with atomic(paths.DATA / "folders") as notes:
        notes.mkdir()
        for market in params.markets:
            raw = paths.raw(market)
            if not raw.exists():
                raw.mkdir(parents=True)
                # Git keeps no empty folder, and a clone needs this one too.
                (raw / ".gitkeep").touch()
            borrow_raw_files(market)
            lines = [raw.as_posix()]
            for other in params.market[market].neighbours:
                borrow_raw_files(other)
                lines.append(
                    f"{other} {raw_digest(other)} {params.market[other].model_dump_json(exclude_defaults=True)}"
                )
            (notes / market).write_bytes("".join(f"{line}\n" for line in lines).encode())


if __name__ == "__main__":
    run_stage(main)
