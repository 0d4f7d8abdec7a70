"""The report's tables."""

from collections.abc import Mapping

import pandas as pd

from thief.auction.orders import VOLUME_TICK
from thief.evaluation.accuracy import MEASURES, RMAE, SKILLS, own_metric_names
from thief.evaluation.benchmarks import BENCHMARKS
from thief.evaluation.metrics import at_best_efficiency, overall, single_trade
from thief.evaluation.periods import KEYS, OVERALL
from thief.evaluation.profit import STEP_GAP
from thief.evaluation.strategies import ORDERS, REAL_BATTERY, strategy_in_words
from thief.evaluation.uncertainty import CRPS, QUARTERS
from thief.forecasting.scenarios import MIN_DAYS
from thief.report.study import Study, forecast_label, model_label
from thief.report.table import P_VALUE, Table

ERROR_HEADINGS = dict(zip(MEASURES, ["RMSE", "dRMSE", "MAE", "dMAE"], strict=True))
SKILL_HEADINGS = {skill: f"SS {heading} (%)" for skill, heading in zip(SKILLS, ERROR_HEADINGS.values(), strict=True)}


def labelled(study: Study, rows: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
    """The market and the forecast of each row in words, and then these columns under their headings."""
    labels = {
        "Market": [study.markets[market].label for market in rows["market"]],
        "Forecast": list(map(forecast_label, rows["model"], rows["method"])),
    }
    return pd.DataFrame(labels | {heading: rows[column].to_numpy() for column, heading in columns.items()})


def _wide(rows: pd.DataFrame, keys: list[str], across: str, values: list[str]) -> pd.DataFrame:
    """One column `<value> <across>` for each pair, with rows in their first order."""
    wide = rows[keys].drop_duplicates()
    for name, part in rows.groupby(across, sort=False):
        wide = wide.merge(part[keys + values].rename(columns={v: f"{v} {name}" for v in values}), how="left", on=keys)
    return wide


def _accuracy(study: Study) -> Table:
    errors, skills = ERROR_HEADINGS, SKILL_HEADINGS
    return Table(
        "Forecast accuracy",
        f"Errors in {study.currency}/MWh; dRMSE and dMAE are those of the daily mean price. A skill score (SS) is the "
        "share of the unreconciled Base forecast's error that is removed, so a negative one is a loss. rMAE is the "
        "MAE divided by Naive's.",
        labelled(study, overall(study.evaluation.accuracy), errors | skills | {RMAE: "rMAE"}),
        dict.fromkeys(errors.values(), ".2f") | dict.fromkeys(skills.values(), ".1f") | {"rMAE": ".3f"},
    )


def _own_metrics(study: Study) -> dict[str, Table]:
    if not (names := own_metric_names(study.evaluation.accuracy)):
        return {}
    headings = {name: f"{name} ({study.params.evaluate.metrics.get(name, 'own')})" for name in names}
    frame = labelled(study, overall(study.evaluation.accuracy), headings)
    caption = "Each is a function of the actual prices and the forecast, over all scored days."
    return {"own_metrics": Table("Your own metrics", caption, frame, dict.fromkeys(headings.values(), ".5g"))}


def _profit(study: Study) -> Table:
    rows = _wide(single_trade(overall(study.evaluation.profit)), KEYS, "efficiency", ["profit", "roc"])
    battery = study.params.battery
    profits = {f"profit {eta}": f"Profit, η={eta:.10g}" for eta in battery.efficiencies}
    rocs = {f"roc {eta}": f"ROC (%), η={eta:.10g}" for eta in battery.efficiencies}
    return Table(
        "The paper's trade",
        f"Total {study.currency} from at most one 1 MWh cycle a day, at a cost of {battery.cost:g} a cycle and an "
        "efficiency of η each way. The relative opportunity cost (ROC) is the share of the Oracle's "
        "perfect-foresight profit that is missed. Forecasts of spreads alone can only schedule a battery that has no "
        "losses.",
        labelled(study, rows, profits | rocs),
        dict.fromkeys(profits.values(), ",.0f") | dict.fromkeys(rocs.values(), ".1f"),
    )


def _real_battery(study: Study) -> dict[str, Table]:
    if not (battery := study.params.battery.real):
        return {}
    rows = overall(study.evaluation.profit)
    columns = {"profit": "Profit", "roc": "ROC (%)", "trading_days": "Trading days", "losing_days": "Losing days"}
    cycles = "no limit on cycles" if battery.cycles_per_day is None else f"cycles a day: {battery.cycles_per_day:g}"
    fees, steps = "; grid fees" if battery.buy_fee or battery.sell_fee else "", ""
    rows = rows[rows["strategy"] == REAL_BATTERY]
    if STEP_GAP in rows and rows[STEP_GAP].notna().any():
        columns[STEP_GAP] = "Gap"
        steps = (
            f" Volumes are in steps of {battery.step_mw or VOLUME_TICK} MW. Gap is the most expected profit that "
            "better schedules in such steps could add."
        )
    table = Table(
        "Real battery",
        f"Total {study.currency} from each day's best schedule for {battery.most_discharge_mw:g} MW and "
        f"{battery.capacity_mwh:g} MWh (efficiency {battery.charge_efficiency:g} in and "
        f"{battery.discharge_efficiency:g} out; {cycles}; {battery.cost_per_mwh:g} a MWh of wear{fees}). "
        f"Its Oracle is the same battery with perfect foresight.{steps}",
        labelled(study, rows, columns),
        dict.fromkeys(columns.values(), ",.0f") | {"ROC (%)": ".1f"},
    )
    return {REAL_BATTERY: table}


def _orders(study: Study) -> dict[str, Table]:
    if not (rules := study.params.battery.orders):
        return {}
    profit = overall(study.evaluation.profit)
    schedules = profit.loc[profit["strategy"] == REAL_BATTERY, [*KEYS, "profit", "roc"]]
    rows = profit[profit["strategy"] == ORDERS].merge(schedules, on=KEYS, suffixes=("", "_fixed"))
    amounts = {"profit": "Profit", "profit_fixed": "Fixed schedule's", "losing_days": "Losing days"}
    shares = {"roc": "ROC (%)", "roc_fixed": "Fixed schedule's ROC (%)"}
    limits, bound = rules.limits, f" A day may lose at most {rules.max_loss:g}." if rules.promises_a_bound else ""
    table = Table(
        "Orders",
        f"Total {study.currency} of the real battery, when the auction chooses among at most {limits.groups} exclusive "
        f"groups of {limits.blocks} blocks. {limits.confirmed}{bound} Each day's orders are chosen using the forecast "
        "errors of earlier days. No paradoxical rejection (of a block whose price is met) is simulated.",
        labelled(study, rows, amounts | shares),
        dict.fromkeys(amounts.values(), ",.0f") | dict.fromkeys(shares.values(), ".1f"),
    )
    return {ORDERS: table}


def _batteries(study: Study) -> dict[str, Table]:
    profit = overall(study.evaluation.profit)
    rows = profit[profit["strategy"].str.startswith("batteries.")]
    if rows.empty:
        return {}
    columns = {"battery": "Battery", "profit": "Profit", "roc": "ROC (%)", "losing_days": "Losing days"}
    table = Table(
        "Each forecast's profit for the batteries",
        f"Total {study.currency} of each of `batteries`, with its fixed schedule and with any orders. Each has its own "
        "Oracle.",
        labelled(study, rows.assign(battery=rows["strategy"].map(strategy_in_words)), columns),
        {"Profit": ",.0f", "ROC (%)": ".1f", "Losing days": ",.0f"},
    )
    return {"batteries": table}


def _significance(study: Study) -> Table:
    tests = study.evaluation.significance
    order = {name: i for i, name in enumerate(study.params.hierarchies, 1)}
    later = tests["method"].map(order).fillna(0) > tests["rival_method"].map(order).fillna(0)
    tests = tests[later | ((tests["method"] == study.featured) & (tests["rival_method"] == study.featured))]
    tests = tests.assign(rival=list(map(forecast_label, tests["rival_model"], tests["rival_method"])))
    columns = {
        f"p_{test.lower()} {loss}": f"{test}, {loss}" for test in ("CPA", "DM") for loss in tests["loss"].unique()
    }
    return Table(
        "Significance",
        "One-sided p-values under absolute and squared loss: a small one says that the forecast beats its rival. "
        "The conditional predictive ability (CPA) test also reacts to autocorrelation alone, so read it with the "
        "Diebold-Mariano (DM) test, which allows for that. Neither is adjusted for multiple comparisons.",
        labelled(study, _wide(tests, [*KEYS, "rival"], "loss", ["p_cpa", "p_dm"]), {"rival": "Rival"} | columns),
        dict.fromkeys(columns.values(), P_VALUE),
    )


def _by_year(study: Study, rows: pd.DataFrame, value: str, title: str, caption: str, spec: str) -> Table:
    rows = rows[rows["period"] != OVERALL]
    years = {f"{value} {year}": year for year in sorted(rows["period"].unique())}
    frame = labelled(study, _wide(rows, KEYS, "period", [value]), years)
    return Table(title, caption, frame, dict.fromkeys(years.values(), spec))


def _uncertainty(study: Study) -> dict[str, Table]:
    if (rows := study.evaluation.uncertainty).empty:
        return {}
    trades = at_best_efficiency(overall(study.evaluation.profit))
    losses = trades[KEYS].join(100 * trades[["loss_chance", "loss_rate"]])
    amounts = {"pinball": "Pinball", CRPS: "CRPS", "width": "Width", "spread_pinball": "Spreads: pinball"}
    shares = {"coverage": "Coverage (%)", "spread_coverage": "Spreads: coverage (%)"}
    shares |= {"loss_chance": "Chance of loss (%)", "loss_rate": "Trades that lost (%)"}
    table = Table(
        "Uncertainty",
        f"Pinball loss over 99 percentiles, CRPS (twice that) and the 90% band's width, in {study.currency}/MWh. "
        "Coverage is the share inside that band. On average, the forecast chance that a trade at η = "
        f"{trades['efficiency'].max():g} loses money should be near the share of trades that did. The first "
        f"{MIN_DAYS} scored days have no bands, and only supply errors for later ones.",
        labelled(study, overall(rows).merge(losses, on=KEYS), amounts | shares),
        dict.fromkeys(amounts.values(), ".2f") | dict.fromkeys(shares.values(), ".1f"),
    )
    by_year = _by_year(study, rows, "coverage", "Coverage by year", "Percent of prices inside the 90% band.", ".1f")
    quarters = {name: name.removeprefix("coverage_").replace("_", " to ") for name in QUARTERS}
    by_quarter = Table(
        "Coverage by time of day",
        "Percent of prices inside the 90% band, by the hours of the auction's day.",
        labelled(study, overall(rows), quarters),
        dict.fromkeys(quarters.values(), ".1f"),
    )
    return {"uncertainty": table, "coverage_by_year": by_year, "coverage_by_time_of_day": by_quarter}


def gains(study: Study) -> Table:
    """What the cases say, in a row for each market."""
    accuracy = overall(study.evaluation.accuracy)
    rows = accuracy[accuracy["method"] == study.featured]
    frame = rows.pivot(index="market", columns="model", values="ss_mae").loc[list(study.markets), study.params.models]
    headings = [f"{model_label(model)} (%)" for model in frame]
    frame = frame.set_axis(headings, axis=1).reset_index(drop=True)
    frame.insert(0, "Market", [market.label for market in study.markets.values()])
    caption = "The share of Base's MAE that reconciliation removes. A negative share means a larger error."
    return Table("Gain in MAE", caption, frame, dict.fromkeys(headings, ".1f"))


def build_tables(study: Study) -> dict[str, Table]:
    accuracy, profit = study.evaluation.accuracy, at_best_efficiency(study.evaluation.profit)
    models, eta = profit[~profit["model"].isin(BENCHMARKS)], f"η = {profit['efficiency'].max():g}"
    return {
        "accuracy": _accuracy(study),
        **_own_metrics(study),
        "profit": _profit(study),
        **_real_battery(study),
        **_orders(study),
        **_batteries(study),
        **_uncertainty(study),
        "significance": _significance(study),
        "rmse_by_year": _by_year(study, accuracy, "rmse", "RMSE by year", f"{study.currency}/MWh.", ".2f"),
        "mae_by_year": _by_year(study, accuracy, "mae", "MAE by year", f"{study.currency}/MWh.", ".2f"),
        "profit_by_year": _by_year(
            study, profit, "profit", "The paper's trade by year", f"{study.currency} at {eta}.", ",.0f"
        ),
        "roc_by_year": _by_year(study, models, "roc", "Its ROC by year", f"Percent at {eta}.", ".1f"),
    }
