"""Make a market's raw folder, without which DVC refuses to start fetch, and fill it in a temporary experiment."""

from thief.artifacts import paths
from thief.artifacts.raw import borrow_raw_files
from thief.console import run_stage


def main(market: str) -> None:
    raw, marker = paths.raw(market), paths.DATA / "folders" / market
    if not raw.exists():
        raw.mkdir(parents=True)
        # Git keeps no empty folder, and a clone needs this one too.
        (raw / ".gitkeep").touch()
    borrow_raw_files(market)
    marker.parent.mkdir(exist_ok=True)
    # It may be a link into DVC's cache.
    marker.unlink(missing_ok=True)
    marker.write_bytes(f"{raw.as_posix()}\n".encode())


if __name__ == "__main__":
    run_stage(main)
