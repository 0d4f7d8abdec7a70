"""What the figures share: the grid, colours, date axes and output."""

from dataclasses import dataclass
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from thief.support.arrays import Array

STYLE: dict[Any, Any] = {
    **style.library["seaborn-v0_8-whitegrid"],
    **dict.fromkeys(["font.size", "axes.labelsize", "axes.titlesize"], 10.5),
    **dict.fromkeys(["xtick.labelsize", "ytick.labelsize", "legend.fontsize"], 9.7),
    "lines.linewidth": 1.2,
    "lines.markersize": 4.8,
    "font.family": "DejaVu Sans",
    "grid.color": "#ececec",
    "axes.titlelocation": "left",
    "legend.frameon": False,
    "text.parse_math": False,
}
# They can be told apart with any common kind of colour blindness.
COLOURS = ["#0173b2", "#de8f05", "#029e73", "#d55e00", "#cc78bc", "#ca9161", "#fbafe4", "#949494", "#ece133", "#56b4e9"]
STYLE["axes.prop_cycle"] = cycler(color=COLOURS)


@dataclass(frozen=True)
class Picture:
    title: str
    caption: str
    png: bytes
    figure: Figure | None = None

    def saved_as(self, kind: str) -> bytes:
        """As `png`, `pdf` or `svg`. None of them holds the time, so that they are the same in every run."""
        if kind == "png" or self.figure is None:
            return self.png
        buffer = BytesIO()
        # Journals refuse matplotlib's default fonts in a PDF.
        with style.context(["default", STYLE, {"svg.hashsalt": self.title, "pdf.fonttype": 42}]):
            self.figure.savefig(buffer, format=kind, metadata={"CreationDate" if kind == "pdf" else "Date": None})
        return buffer.getvalue()


def grid(rows: int, columns: int, row_height: float, **options: Any) -> tuple[Figure, Array]:
    figure = Figure(figsize=(10, rows * row_height + 0.4), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def date_axis(axes: Axes, days: Array, most_ticks: int = 9) -> None:
    # A margin of days keeps a very short period from being ticked in hours.
    margin = np.timedelta64(2, "D")
    axes.set_xlim(days[0] - margin, days[-1] + margin)
    date_ticks(axes, most_ticks)


def date_ticks(axes: Axes, most_ticks: int = 9) -> None:
    locator = AutoDateLocator(minticks=most_ticks // 3, maxticks=most_ticks)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def picture(figure: Figure, title: str, caption: str) -> Picture:
    buffer = BytesIO()
    figure.savefig(buffer, format="png", dpi=130, metadata={"Software": None})
    return Picture(title, caption, buffer.getvalue(), figure)
