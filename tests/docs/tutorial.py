"""Following a tutorial as a reader would.

A `console` block has commands after `$ `, each with its output, in which `...` stands for lines that are left out.
A `diff` block edits params.yaml. A `python` block is saved under the path in its first line. Other blocks are not run.
"""

import os
import re
import subprocess
from pathlib import Path

from tests.helpers import ROOT
from tests.project import Project

BLOCK = re.compile(r"(?ms)^```(console|diff|python)\n(.*?)^```$")
LEFT_OUT = "..."
# Without its capabilities, root is bound by a file's permissions like any user.
_UNPRIVILEGED = "setpriv --bounding-set=-all --inh-caps=-all"
_CAN_DROP = os.geteuid() == 0 and subprocess.getstatusoutput(f"{_UNPRIVILEGED} true")[0] == 0
AS_A_USER = _UNPRIVILEGED.split() if _CAN_DROP else []
PAGES = {
    "operator": "tutorial-operator.md",
    "researcher": "tutorial-researcher.md",
    "owner": "tutorial-owner.md",
    "reserves": "reserves.md",
    "scheduler": "scheduler.md",
}


def without_figures(line):
    """Figures may differ in the last digit between machines, and so may a bid's id. Each run has its own record."""
    line = re.sub(r"\d{8}T\d{6}Z-\w+", "RECORD", line)
    line = re.sub(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\+00:00", "ISSUED", line)
    line = re.sub(r"\b[0-9a-f]{8}\b", "ID", line)
    return " ".join(re.sub(r"(?<![\w:-])(?<!code )-?\d[\d,.]*(?![\w:-])", "0", line).split())


def as_shown(shown, real):
    """The lines of the real output that stand where the shown ones do."""
    parts = [part.splitlines() for part in re.split(r"(?m)^\.\.\.\n", shown)]
    if len(parts) == 1:
        return real
    first, *middle, last = parts
    lines, at = real[: len(first)], len(first)
    for part in middle:
        alike = [number for number in range(at, len(real)) if without_figures(real[number]) == without_figures(part[0])]
        assert alike, f"The output has no line like {part[0]!r}:\n" + "\n".join(real)
        at = alike[0] + len(part)
        lines += [LEFT_OUT, *real[alike[0] : at]]
    return [*lines, LEFT_OUT, *real[len(real) - len(last) :]]


class Reader:
    """One who follows a tutorial in a folder."""

    def __init__(self, project):
        self.folder, self.env = project.folder, project.env | {"PYTHONUNBUFFERED": "1"}

    def run(self, command):
        if command.startswith("cd "):
            self.folder = (self.folder / command.removeprefix("cd ")).resolve()
            return []
        if command.startswith("export "):
            self.env |= dict(pair.split("=") for pair in command.split()[1:])
            return []
        both = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        result = subprocess.run([*AS_A_USER, "sh", "-c", command], cwd=self.folder, env=self.env, text=True, **both)
        assert result.returncode == 0, f"{command}\n{result.stdout}"
        return [line.rstrip() for line in result.stdout.rstrip().splitlines()]

    def edit_params(self, diff):
        path = self.folder / "params.yaml"
        before, after = (
            "".join(f"{line[1:]}\n" for line in diff.splitlines() if not line.startswith(sign)) for sign in "+-"
        )
        assert path.read_text(encoding="utf-8").count(before) == 1, before
        path.write_text(path.read_text(encoding="utf-8").replace(before, after), encoding="utf-8")

    def follow(self, block):
        """Do what a block says. Returns the block with the real output."""
        kind, text = block.groups()
        if kind == "diff":
            self.edit_params(text)
        elif kind == "python":
            (self.folder / text.splitlines()[0].removeprefix("# ")).write_text(text, encoding="utf-8")
        else:
            steps = [step.partition("\n") for step in re.split(r"(?m)^\$ ", text)[1:]]
            lines = [
                line for command, _, shown in steps for line in [f"$ {command}", *as_shown(shown, self.run(command))]
            ]
            return "\n".join(["```console", *lines, "```"])
        return block[0]


def starting_folder(parent):
    (folder := Path(parent, "spread-thief")).mkdir()
    return Project(folder)


def page_of(name):
    return ROOT / "docs" / PAGES[name]
