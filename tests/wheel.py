"""The wheel, in an environment of its own that borrows only the third-party libraries from this one."""

import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from tests.helpers import ROOT


def run(*command, cwd=None):
    return subprocess.run(command, cwd=cwd, check=True, capture_output=True, text=True).stdout.strip()


def install_wheel(folder):
    """The environment's python, and its site-packages."""
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    venv.create(folder / "env", symlinks=True)
    python = folder / "env/bin/python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", *folder.glob("*.whl"))
    (site,) = folder.glob("env/lib/*/site-packages")
    (site / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    assert Path(run(python, "-c", "import thief; print(thief.__file__)", cwd=folder)).is_relative_to(site)
    return python, site
