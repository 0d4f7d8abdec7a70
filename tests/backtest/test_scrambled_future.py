"""Scrambling all that comes out after the moment of issue changes no forecast, and leaks that we plant are caught.

The market has every kind of column, and so has its neighbour. The day under test lies in the middle of a refit, so the
panel that a model receives goes on for two days after it.
"""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache
from itertools import product

import numpy as np
import pytest

from tests.helpers import market_with_every_input
from thief.artifacts.chunks import unpack_errors
from thief.covariance import schafer_strimmer
from thief.forecasting.tasks import plan_tasks, run_task
from thief.hierarchy import build_hierarchy
from thief.known import cut, estimates, issue, issued
from thief.known import neighbours as neighbours_cut
from thief.known.history import LAGS, History, delayed
from thief.known.panel import Panel
from thief.known.weather import estimate_renewables
from thief.market.columns import BY_PERIOD, CLOSES, TABLE
from thief.market.data import NeighbourData
from thief.market.leads import at_lead, side_by_side
from thief.models import MODELS, load_model, neighbours_early
from thief.models.curve import CurveModel
from thief.models.inputs import neighbours
from thief.models.inputs.days import today
from thief.params import MarketParams
from thief.reconcile import mint

DAY, WINDOW, DAYS_BEFORE = date(2024, 5, 16), 40, 2
SERIES = build_hierarchy("block")[-26:]
# When a day's values come out, on the day before. A new row of the table is tested without an edit here. Today's are
# written out, so that the code under test cannot change them.
OUT_AT = {name: column.out_at for name, column in TABLE.items()} | {
    "weather": "08:00",
    "load_forecast": "10:00",
    "imports": "11:00",
    "early_price": "11:20",
    "price": "13:00",
    "res_forecast": "18:00",
    "solar_forecast": "18:00",
}
CLOSE_DAYS_BEFORE = {name: TABLE[name].close_days_before for name in CLOSES} | {"api2": 2, "ttf": 2, "eua": 2}
QUICK_MEMBERS = {"linear": {}, "lightgbm": {"rounds": 5}, "gaussian_process": {"days": 14}}
EVERY_MODEL = {
    "arx": {"inputs": "rich"},
    "narx": {"inputs": "rich", "members": 1},
    "regressor": {"class": "sklearn.linear_model.Ridge", "inputs": "rich"},
    "lear": {},
    "linear": {},
    "lightgbm": {"rounds": 20},
    "long_memory": {"rounds": 10},
    "network": {"epochs": 1},
    "gaussian_process": {"days": 14},
    "trees": {"rounds": 5},
    "blend": {"members": QUICK_MEMBERS},
}


def whole_market():
    own, other = market_with_every_input(), market_with_every_input(seed=1)
    rng = np.random.default_rng(2)
    for frame, names in ((own.table, BY_PERIOD), (own.fuels, CLOSES)):
        for name in (name for name in names if name not in frame):
            frame[name] = rng.uniform(50, 80, len(frame))
    solar = (own.table[["res_forecast"]] / 3).set_axis(["solar_forecast"], axis=1)
    return replace(own, parts=solar, neighbours={"n": NeighbourData(other.table.drop(columns="imports"))})


DATA = whole_market()


def with_issue_times(data, columns=("res_forecast", "imports", "early_price")):
    """These columns, the solar part, the weather and the neighbour's renewables get other values at each lead."""
    rng = np.random.default_rng(3)

    def issued(table, leads=range(8)):
        return side_by_side({lead: table * (1 + lead * rng.normal(0, 0.01, table.shape)) for lead in leads})

    other, weather = data.neighbours["n"], issued(data.weather, range(1, 8))
    return replace(
        data,
        by_lead=issued(data.table[list(columns)].join(data.parts if "res_forecast" in columns else [])),
        weather=at_lead(weather, 1),
        weather_by_lead=weather,
        neighbours={"n": replace(other, by_lead=issued(other.table[["res_forecast"]]))},
    )


# With issues of the renewables, and with only weather to estimate them from.
KINDS = {"plain": DATA, "issued": with_issue_times(DATA), "runs": with_issue_times(DATA, ["imports"])}


def scrambled(as_of, lead=1, data=DATA):
    """The data with other values wherever they were not out at that time, `lead` days before `DAY`."""
    rng = np.random.default_rng(0)

    def changed(frame, first_unknown_day):
        frame = frame.copy()
        for column in frame:
            later = frame.index.date >= first_unknown_day(column) - timedelta(lead - 1)
            frame.loc[later, column] *= rng.uniform(1.5, 3, later.sum())
        return frame

    def by_the_clock(column):
        # The day's own prices are never known, even under the paper's convention.
        is_out = column != "price" and (as_of is None or OUT_AT[column] <= as_of)
        return DAY + timedelta(is_out)

    def by_issue(key):
        return DAY + timedelta(int(key[1]))

    def in_table(by_lead):
        """A column with issue times holds those of a lead of 0."""
        return lambda column: DAY if f"d0:{column}" in by_lead else by_the_clock(column)

    other, has_runs = data.neighbours["n"], not data.weather_by_lead.empty
    theirs = NeighbourData(changed(other.table, in_table(other.by_lead)), by_lead=changed(other.by_lead, by_issue))
    return replace(
        data,
        table=changed(data.table, in_table(data.by_lead)),
        parts=changed(data.parts, in_table(data.by_lead)),
        by_lead=changed(data.by_lead, by_issue),
        weather=changed(data.weather, lambda _: by_issue("d1") if has_runs else by_the_clock("weather")),
        weather_by_lead=changed(data.weather_by_lead, by_issue),
        fuels=changed(data.fuels, lambda column: DAY - timedelta(CLOSE_DAYS_BEFORE[column] - 1)),
        neighbours={"n": theirs},
    )


def panels(as_of, lead=1, kind="plain"):
    """From the true data, and from the scrambled."""
    settings = {"as_of": as_of, "published": {"imports": OUT_AT["imports"]}, "extra": ["imports"]}
    market = MarketParams(timezone="Europe/Berlin", weather="files", neighbours=["n"], **settings)
    days = {"start": DAY - timedelta(DAYS_BEFORE), "end": DAY + timedelta(2), "window": WINDOW, "lead": lead}
    both = KINDS[kind], scrambled(as_of, lead, KINDS[kind])
    return [cut.known_panel(data, "m", market, **days)[0] for data in both]


sound_panels = cache(panels)


def leaks(model, both_panels):
    """Whether the two panels give different reconciled forecasts for `DAY`."""
    forecasts = []
    for panel in both_panels:
        (task,) = plan_tasks(model, panel, SERIES, WINDOW)
        chunk = run_task(task)
        W = schafer_strimmer(unpack_errors([chunk], SERIES.names))
        forecasts.append(mint(SERIES.weights, W, chunk.forecasts[[DAYS_BEFORE]]))
    return not np.array_equal(*forecasts)


def with_one_refit(name):
    return load_model(name, EVERY_MODEL[name] | {"refit_every": 5})


def test_every_model_is_tried():
    # TabPFN sees the same `Inputs` as the regressor, and takes seconds a fit.
    # A `DayModel` sees only its two frames, which tests/models/test_day_model.py scrambles.
    assert set(EVERY_MODEL) == set(MODELS) - {"tabpfn", "chronos", "given"}


@pytest.mark.parametrize(
    ("as_of", "lead", "kind"),
    [
        *product(["07:00", "10:30", "11:30", None], [1, 2, 5], ["plain"]),
        *product(["11:30"], range(1, 8), ["issued"]),
        *[("07:00", 1, "runs"), ("07:00", 7, "runs"), (None, 2, "runs")],
    ],
)
def test_a_days_row_holds_nothing_that_comes_out_later(as_of, lead, kind):
    true, changed = (panel.between(panel.first_day, DAY) for panel in sound_panels(as_of, lead, kind))
    assert kind != "runs" or lead == 1 or all(true.estimated[name][-1] for name in true.curves)
    assert set(true.daily) == set(CLOSES) and true.days_since_prices == lead
    np.testing.assert_equal(vars(replace(true, price=None)), vars(replace(changed, price=None)))
    np.testing.assert_equal(true.past_prices.latest[LAGS:], changed.past_prices.latest[LAGS:])
    assert not np.array_equal(true.price[-lead], changed.price[-lead])


@pytest.mark.parametrize("name", EVERY_MODEL)
@pytest.mark.parametrize("as_of", ["07:00", "10:30", "11:30", None])
def test_no_model_sees_what_comes_out_later(name, as_of):
    assert not leaks(with_one_refit(name), sound_panels(as_of))


@pytest.mark.parametrize(
    ("name", "lead", "kind"),
    [
        *product(EVERY_MODEL, [3], ["runs"]),
        *product(["arx"], range(1, 8), ["issued"]),
        *product(["blend"], [1, 2, 7], ["issued"]),
    ],
)
def test_no_model_sees_a_later_issue_or_price_at_any_lead(name, lead, kind):
    model = with_one_refit(name).at_lead(lead)
    assert not leaks(model, sound_panels("11:30", lead, kind))


@pytest.mark.parametrize(
    ("owner", "name", "leak", "kind"),
    [
        (issued, "lead_key", lambda lead, column: f"d{max(lead - 1, 0)}:{column}", "issued"),
        (estimates, "at_lead", lambda table, lead: at_lead(table, lead - 1), "runs"),
        (estimates, "estimate_renewables", lambda *given: estimate_renewables(*given[:-1]), "runs"),
        (Panel, "history_of", lambda panel, values: History(delayed(values, panel.days_since_prices - 1)), "plain"),
    ],
    ids=["an issue is a day too new", "a run is a day too new", "an estimate learns from later days", "so is a price"],
)
def test_a_leak_at_a_further_lead_is_caught(monkeypatch, owner, name, leak, kind):
    monkeypatch.setattr(owner, name, leak)
    assert leaks(with_one_refit("arx"), panels("11:30", 3, kind))


@pytest.mark.parametrize(("as_of", "is_out"), [("11:30", True), ("11:00", False)])
def test_a_neighbours_early_price_is_built_on_only_once_it_is_out(monkeypatch, as_of, is_out):
    monkeypatch.setattr(neighbours_early, "_FEWEST_DAYS", 20)
    monkeypatch.setattr(neighbours_early, "_WORST_RATIO", np.inf)
    monkeypatch.setattr(neighbours_early, "_SHARES", (0.9, 0.5, 0.1))
    without_its_own = [replace(panel, early=None) for panel in sound_panels(as_of)]
    assert (neighbours_early.closest_neighbour(without_its_own[0], WINDOW) is not None) == is_out
    assert not leaks(with_one_refit("blend"), without_its_own)


def a_neighbours_own_day(panel, true_neighbours_in=neighbours.neighbours_in):
    return {
        name: replace(other, residual=np.roll(other.past_residual.latest, -1, axis=0))
        for name, other in true_neighbours_in(panel).items()
    }


@pytest.mark.parametrize(
    ("owner", "name", "leak", "as_of"),
    [
        (issue, "as_seen_from", lambda market, _: market.model_copy(update={"as_of": None}), "10:30"),
        (neighbours_cut, "stand_in", lambda name, published, *_: published, "11:30"),
        (neighbours_cut, "delayed", lambda values, days: np.roll(values, days - 2, axis=0), None),
        (neighbours, "neighbours_in", a_neighbours_own_day, "11:30"),
        (issue, "is_out", lambda market, column: column == "imports" or OUT_AT[column] <= market.as_of, "10:30"),
        (estimates, "sees_weather", lambda *_: True, "07:00"),
        (issue.Issue, "age_of_close", lambda _, column: timedelta(2 - (column == "ttf")), None),
        (issue.Issue, "age_of_close", lambda _, column: timedelta(2 - (column == "eua")), None),
    ],
    ids=[
        "a neighbour's columns count as out",
        "a neighbour's late column gets no stand-in",
        "a neighbour's past is a day too new",
        "a feature shifts a neighbour's past forward",
        "an extra column counts as out",
        "weather counts as out",
        "gas is a day too new",
        "carbon is a day too new",
    ],
)
def test_a_leak_in_the_cut_or_a_feature_is_caught(monkeypatch, owner, name, leak, as_of):
    monkeypatch.setattr(owner, name, leak)
    assert leaks(with_one_refit("arx"), panels(as_of))


@pytest.mark.parametrize(
    "peek",
    [
        lambda panel: np.nan_to_num(panel.price),
        lambda panel: np.roll(panel.curves["load_forecast"], -1, axis=0),
        lambda panel: panel.early - panel.early.mean(),
        lambda panel: panel.published("res_forecast", panel.curves["res_forecast"]),
    ],
    ids=["the day's prices", "the next day's load", "a mean over the whole refit", "a late column's own day"],
)
def test_a_model_that_looks_ahead_within_its_refit_is_caught(peek):
    class Careless(CurveModel):
        def predict_curves(self, panel, window):
            return panel.past_prices.yesterday + today(peek(panel)) / 1000

    assert leaks(Careless(), sound_panels("11:30"))
