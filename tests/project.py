"""A copy of the project in a temporary folder, driven by the real dvc."""

import os
import re
import shutil
import subprocess
import sys
from copy import deepcopy
from importlib import import_module
from pathlib import Path

from ruamel.yaml import YAML

from tests.helpers import ROOT

TRACKED = [
    "thief",
    "stages",
    "plots",
    "custom",
    "dvc.yaml",
    "params.yaml",
    "site.csv",
    ".gitignore",
    ".gitattributes",
    ".dvcignore",
    ".dvc/config",
]
SMALL = {
    "models": ["arx"],
    "hierarchies": ["spread"],
    "backtest.demo": {"window": 60, "start": "2025-03-01", "end": "2025-03-12"},
}


def executed_by(result):
    """The stages that a dvc command ran."""
    return set(re.findall(r"Running stage '(.+)'", result.stdout))


class Project:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.env = {
            **{key: value for key, value in os.environ.items() if key != "PYTHONPATH"},
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
            "DVC_NO_ANALYTICS": "1",
            "DVC_SITE_CACHE_DIR": str(self.folder.with_name(self.folder.name + "-site")),
            **{f"GIT_{role}_NAME": "test" for role in ("AUTHOR", "COMMITTER")},
            **{f"GIT_{role}_EMAIL": "test@example.org" for role in ("AUTHOR", "COMMITTER")},
        }

    @classmethod
    def create(cls, folder, settings=None):
        project = cls(folder)
        (project.folder / ".dvc").mkdir(parents=True)
        for name in [*TRACKED, ".dvc/.gitignore", "data/raw/demo", "data/raw/.gitkeep"]:
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, project.folder / name)
            elif (ROOT / name).exists():
                shutil.copy2(ROOT / name, project.folder / name)
        project.set(SMALL | (settings or {}))
        project.run("git", "init", "-q")
        return project

    def copy(self, folder):
        return Project(shutil.copytree(self.folder, folder, symlinks=True))

    def clone(self, *options):
        """A colleague's, beside this one."""
        self.run("git", "clone", "-q", *options, ".", str(folder := self.folder.with_name("clone")))
        return Project(folder)

    def set(self, settings):
        """Change params.yaml, by dotted keys."""
        yaml = YAML(typ="safe", pure=True)
        params = yaml.load(self.folder / "params.yaml")
        for dotted, value in settings.items():
            *parents, key = dotted.split(".")
            section = params
            for parent in parents:
                section = section.setdefault(parent, {})
            section[key] = deepcopy(value)
        yaml.dump(params, self.folder / "params.yaml")

    def run(self, *command, check=True):
        result = subprocess.run(command, cwd=self.folder, env=self.env, capture_output=True, text=True)
        assert not check or result.returncode == 0, result.stdout + result.stderr
        return result

    def stage(self, name, *arguments, check=True):
        return self.run("python", "-m", f"stages.{name}", *arguments, check=check)

    def repro(self, *arguments):
        return executed_by(self.run("dvc", "repro", *arguments))

    def reconcile_here(self, market, model, hierarchy):
        """The stages up to reconcile, in this process, which saves their start-ups. Change to the folder first."""
        stages = {"fetch": 1, "features": 1, "base_forecasts": 2, "covariances": 3, "reconcile": 3}
        for name, arguments in stages.items():
            import_module(f"stages.{name}").main(*(market, model, hierarchy)[:arguments])

    def commit(self):
        self.run("git", "add", "-A")
        self.run("git", "commit", "-qm", "Run")
