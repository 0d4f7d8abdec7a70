"""A plan as text."""

import json
from collections.abc import Callable

import pandas as pd

from thief.live.plan import Plan


def _rows(plan: Plan) -> pd.DataFrame:
    times = pd.Index([time.isoformat(timespec="minutes") for time in plan.periods.index], name="time")
    return plan.periods.round(6).set_axis(times).reset_index()


def as_table(plan: Plan) -> str:
    return f"{plan.title}\n\n{_rows(plan).to_string(index=False, float_format='{:.2f}'.format)}\n\n{plan.outlook}\n"


def as_csv(plan: Plan) -> str:
    label = {"simulated": "true"} if plan.simulated else {}
    return _rows(plan).assign(**label).to_csv(index=False, lineterminator="\n")


def as_json(plan: Plan) -> str:
    content = {
        "market": plan.market,
        "date": plan.day.isoformat(),
        "model": plan.model,
        "hierarchy": plan.hierarchy,
        "without": list(plan.without),
        "simulated": plan.simulated,
        "expected_profit": round(plan.expected_profit, 6),
        "periods": _rows(plan).to_dict("records"),
    }
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


FORMATS: dict[str, Callable[[Plan], str]] = {"table": as_table, "csv": as_csv, "json": as_json}
