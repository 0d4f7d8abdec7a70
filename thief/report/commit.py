"""The commit that a report names.

A page cannot name the commit that will hold its own hash in dvc.lock. So it names the one at which it was first made,
which reports/commit.json keeps for as long as nothing else on the page changes.
"""

import hashlib
import shutil
from contextlib import suppress

from thief.artifacts import paths
from thief.artifacts.files import read_json, write_json
from thief.support.errors import InputError
from thief.support.git import git

_FILE = paths.REPORTS / "commit.json"
# What a run writes itself.
_RESULTS = ("dvc.lock", "versions.txt", "reports", "data", "export")


def _head() -> tuple[str, bool]:
    """Its hash, which is empty before the first commit, and whether the project's files differ from it."""
    if not shutil.which("git") or (head := git("rev-parse", "--verify", "--quiet", "HEAD")).returncode:
        return "", True
    edits = git("status", "--porcelain", "--", ".", *(f":!{name}" for name in _RESULTS))
    return head.stdout.strip(), bool(edits.stdout)


def commit_of(page: bytes) -> str:
    """In words, for a page that is given without them."""
    digest, known = hashlib.sha256(page).hexdigest(), {}
    with suppress(InputError):
        known = read_json(_FILE)
    if known.get("page") != digest or known.get("edited", True):
        commit, edited = _head()
        write_json(_FILE, known := {"page": digest, "commit": commit, "edited": edited})
    if not known["commit"]:
        return "files that are not committed yet"
    return f"commit {known['commit'][:12]}{', with changes that were not committed' if known['edited'] else ''}"
