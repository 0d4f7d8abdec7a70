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


def has_old_pipeline() -> bool:
    """Whether dvc.yaml is from before each stage had its own stamp."""
    pipeline = Path("dvc.yaml")
    return pipeline.is_file() and b"data/stamps" not in pipeline.read_bytes()


def warn_of_old_files() -> None:
    """For the pipeline's first stage."""
    if has_old_pipeline():
        say(
            "warning: dvc.yaml: is from an earlier release. A failed fetch removes the market's data, and DVC misses "
            "changes in your own functions and their libraries, in hierarchy.<name>, batteries, evaluate and report, "
            "in the members of a mix, and in ENTSOE_API_KEY. Run `thief upgrade`."
        )
    if _hides_dvc_files():
        say(
            f"warning: .gitignore: with `{UNSAFE_RULE}`, raw files that you `dvc add` are not pushed, and the next "
            "`dvc pull` or `dvc checkout` deletes them. Run `thief upgrade`."
        )
