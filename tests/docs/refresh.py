"""Follow the tutorials, write their real output into them, and draw their pictures again.

python -m tests.docs.refresh [NAME ...]
"""

import base64
import re
import shutil
import sys
import tempfile

from matplotlib.figure import Figure

from tests.docs.tutorial import BLOCK, PAGES, Reader, page_of, starting_folder
from tests.helpers import ROOT
from thief.market.publication import GATE
from thief.project.routine import TIMES

PICTURES = ROOT / "docs" / "pictures"


def hours(time):
    return int(time[:2]) + int(time[3:]) / 60


def draw_routine():
    figure = Figure(figsize=(9, 2.2), layout="constrained")
    axes = figure.subplots()
    for row, (step, times) in enumerate(TIMES.items()):
        axes.plot(list(map(hours, times)), [row] * len(times), "o", color="#0173b2", label=step)
        for time in times:
            axes.annotate(time, (hours(time), row), (7, -3), textcoords="offset points")
    for time, label in {GATE: "The auction closes", "13:00": "Prices come out"}.items():
        axes.axvline(hours(time), color="grey", linestyle="--")
        axes.annotate(label, (hours(time), len(TIMES) - 1), (4, -3), textcoords="offset points", color="grey")
    axes.set_yticks(range(len(TIMES)), [f"thief {step}" for step in TIMES])
    axes.set_xticks(range(10, 16), [f"{hour}:00" for hour in range(10, 16)])
    axes.set(ylim=(len(TIMES) - 0.5, -0.5), xlabel="Central European time, on the day before delivery")
    figure.savefig(PICTURES / "routine.png", dpi=110)


def keep_operators_pictures(project):
    for name in ("forecast.png", "orders.png"):
        shutil.copyfile(project / name, PICTURES / name)
    page = (project / "reports/track/demo.html").read_text(encoding="utf-8")
    for name, picture in zip(["track.png", "settled.png"], re.findall(r"base64,([\w+/=]+)", page), strict=True):
        (PICTURES / name).write_bytes(base64.b64decode(picture))


def main():
    for name in sys.argv[1:] or PAGES:
        with tempfile.TemporaryDirectory() as parent:
            project, page = starting_folder(name, parent), page_of(name)
            reader = Reader(project)
            page.write_text(BLOCK.sub(reader.follow, page.read_text(encoding="utf-8")), encoding="utf-8")
            if name == "operator":
                keep_operators_pictures(reader.folder)
    draw_routine()


if __name__ == "__main__":
    main()
