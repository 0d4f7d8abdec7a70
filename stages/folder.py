"""Make a new market's raw folder. DVC refuses to start fetch without it."""

from pathlib import Path

import typer


def main(market: str) -> None:
    raw, marker = Path("data/raw", market), Path("data/folders", market)
    if not raw.exists():
        raw.mkdir(parents=True)
        # Git keeps no empty folder, and a clone needs this one too.
        (raw / ".gitkeep").touch()
    marker.parent.mkdir(exist_ok=True)
    marker.touch()


if __name__ == "__main__":
    typer.run(main)
