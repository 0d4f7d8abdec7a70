"""Where the installed code and pipeline are, and what identifies them."""

import hashlib
from importlib.metadata import version
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# A wheel carries the checkout's pipeline in this folder: see pyproject.toml.
_PACKED = PACKAGE / "project" / "template"
TEMPLATE = _PACKED if _PACKED.is_dir() else PACKAGE.parent
STAMP = "data/package.txt"


def stamp() -> str:
    """The same on any machine with the same release, so that they share a cache."""
    digest = hashlib.sha256()
    for folder in (PACKAGE, TEMPLATE / "stages"):
        found = (path for path in folder.rglob("*") if path.suffix in (".py", ".html"))
        own = (path for path in found if folder != PACKAGE or not path.is_relative_to(_PACKED))
        for name in sorted(path.relative_to(folder).as_posix() for path in own):
            digest.update(name.encode() + b"\0" + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return f"spread-thief {version('spread-thief')} {digest.hexdigest()}\n"
