"""Asking git about a project."""

import subprocess
from pathlib import Path


def git(*arguments: str, folder: Path = Path()) -> subprocess.CompletedProcess[str]:
    """A failure is the caller's to handle."""
    return subprocess.run(["git", *arguments], cwd=folder, capture_output=True, text=True, errors="replace")
