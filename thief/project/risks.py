"""Warnings for a project whose files are still those of an earlier release."""

from contextlib import suppress
from pathlib import Path

from thief.support.console import say

# DVC takes this rule to cover the folder `data` itself, and so never finds a .dvc file inside it.
UNSAFE_RULE, SAFE_RULE = "/data/*", "/data/?*"


def _hides_dvc_files() -> bool:
    with suppress(OSError):
        lines = Path(".gitignore").read_text(encoding="utf-8-sig", errors="replace").splitlines()
        return UNSAFE_RULE in map(str.rstrip, lines)
    return False


def warn_of_unseen_raw_files() -> None:
    """For any command: the loss is one `dvc pull` away."""
    if added := sorted(Path("data/raw").glob("*.dvc")) if _hides_dvc_files() else []:
        say(
            f"warning: .gitignore: `{UNSAFE_RULE}` hides {added[0]} from DVC, so `dvc push` does not send those raw "
            "files and `dvc pull` deletes them. Run `thief upgrade`."
        )


def warn_of_old_files() -> None:
    """For the pipeline's first stage."""
    if _hides_dvc_files():
        say(
            f"warning: .gitignore: with `{UNSAFE_RULE}`, raw files that you `dvc add` are not pushed, and the next "
            "`dvc pull` or `dvc checkout` deletes them. Run `thief upgrade`."
        )
