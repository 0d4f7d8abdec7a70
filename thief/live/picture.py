"""A plan as a picture: prices above, the battery below."""

from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from thief.live.plan import Plan


def save_picture(plan: Plan, path: Path) -> None:
    periods, times = plan.periods, plan.periods.index
    # By position, as a clock time occurs twice on the autumn day.
    edges = np.arange(len(periods) + 1)
    figure = Figure(figsize=(9, 5.5), layout="constrained")
    prices, battery = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    prices.stairs(periods["forecast"], edges, baseline=None, linewidth=2, color="#0173b2", label="Forecast")
    if "low" in periods:
        prices.stairs(periods["high"], edges, baseline=periods["low"], fill=True, alpha=0.2, label="90% band")
    prices.use_sticky_edges = False
    without = [f"Without {', '.join(plan.without)}"] if plan.without else []
    heading = "\n".join([plan.title, *plan.warnings, *plan.notes, *without, plan.outlook])
    prices.set_title(heading, loc="left", parse_math=False, fontsize="medium")
    prices.set_ylabel(f"{plan.currency}/MWh")
    battery.stairs(periods["discharge_mw"], edges, fill=True, color="#029e73", label="Discharge")
    battery.stairs(-periods["charge_mw"], edges, fill=True, color="#de8f05", label="Charge")
    ticks = np.flatnonzero((times.minute == 0) & (times.hour % 3 == 0))
    battery.set(ylabel="MW", xlabel=f"Delivery, {times.tz}", xlim=(0, len(periods)))
    battery.set_xticks(ticks, times[ticks].strftime("%H:%M"))
    for axes in (prices, battery):
        axes.grid(alpha=0.3)
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    # Drawn in memory, so that a failure keeps the old picture and two runs share no temporary file.
    figure.savefig(drawn := BytesIO(), format=path.suffix[1:].lower(), dpi=120)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(drawn.getvalue())
