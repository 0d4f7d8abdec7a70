# What to run. docs/params.md explains every key.
markets: [demo]  # de and es are defined below too
models: [blend, arx, narx]
hierarchies: [block, spread]  # or combined, adjusted_spread, block_spread, or your own from `hierarchy`

# Files in data/raw/<market>/ are read when there are any; otherwise the data comes from `source`.
# Add `as_of: "11:30"` to forecast from what is known before the auction: docs/inputs.md.
# Add `neighbours: [es]` to take other markets defined here as inputs: docs/inputs.md.
market:
  demo: {timezone: Europe/Berlin, resolution: 60, source: simulated, seed: 1, drift: 30}
  de: {timezone: Europe/Berlin, zone: DE-LU, resolution: 60, source: smard}
  es: {timezone: Europe/Madrid, zone: ES, resolution: 60, source: {price: omie, forecasts: entsoe}}  # needs ENTSOE_API_KEY

# `window` is the number of days to train on. Keep the quotes: DVC cannot store an unquoted date.
# Add `horizon: 7` to forecast up to seven days ahead: docs/forecast.md.
backtest:
  demo: {window: 364, start: "2025-01-01", end: "2025-07-31"}
  de: {window: 1085, start: "2021-01-01", end: "2025-12-31"}
  es: {window: 1085, start: "2021-01-01", end: "2025-12-31"}

model:
  blend: {refit_every: 14}  # recommended, with the hierarchy `combined`
  arx: {refit_every: 1}
  lear: {windows: [56, 84, 1092, 1456]}  # the usual benchmark in research: docs/models.md
  narx: {refit_every: 7}  # days between fits; the paper refits every day
  tabpfn: {checkpoint: null, errors: in_sample}  # needs the tabpfn extra and the model's weights: docs/models.md
  chronos: {}  # pretrained, and needs the chronos extra. To use it in blend, add `mix_with: [chronos]` there.
  ridge: {class: sklearn.linear_model.Ridge, args: {alpha: 1.0}}
  boosting: {class: sklearn.ensemble.HistGradientBoostingRegressor, args: {max_iter: 50}, refit_every: 28}

hierarchy:
  efficiency: 0.9  # the battery efficiency (η) that the hierarchy adjusted_spread assumes
  # steps: {weights: custom.ideas.steps}  # series of your own: docs/extending.md
  # diagonal: {like: spread, estimator: variance}  # a variant, which fits no model

covariance:
  estimator: schafer_strimmer  # or ledoit_wolf, variance, identity
  half_life: null  # set a number of days to give recent errors more weight
  shrinkage: null  # set an intensity from 0 to 1, in place of the estimated one

reconcile:
  method: mint  # or bottom_up

battery:
  efficiencies: [1.0, 0.95, 0.9]  # these and `cost` describe the paper's battery, which makes one trade a day
  cost: 25
  real:  # your own battery, which backtests score and `thief forecast` schedules; null for none
    power_mw: 1
    capacity_mwh: 2
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    min_soc: 0  # states of charge are shares of the capacity
    max_soc: 1
    start_soc: null  # the charge when the day starts; null means min_soc
    end_soc: null  # null means start_soc; `free` chooses it from the next day's forecast, with a horizon of 2 or more
    cycles_per_day: 2
    cost_per_mwh: 25  # the paper's cost, which includes the investment; an owner should set only the wear
    price_impact: 0  # EUR/MWh for each GW that it buys or sells: docs/battery.md
    step_mw: null  # volumes are multiples of this, such as 0.1 at the exchange; null for any volume
    buy_fee: 0  # the grid fee for each MWh; to vary it by local time, write {"07:00": 30, "22:00": 10}
    sell_fee: 0
  orders: null  # such as {exchange: nordpool, max_loss: 0}: docs/orders.md; null for a fixed schedule
  site: null  # set to site.csv for limits that vary by time, and for your own solar or wind: docs/battery.md
  reserves: null  # such as {fcr: {}, afrr: {}}, to offer reserve capacity too: docs/reserves.md

# Several batteries, each with what differs from `battery`: docs/battery.md
# batteries:
#   north: {market: de, power_mw: 10, capacity_mwh: 20}

evaluate:
  metrics: {}  # your own, such as {absolute: custom.ideas.absolute}: docs/extending.md

report:
  trading_day: {}  # the day to draw for each market, such as {de: "2023-07-02"}

# How to compute. Changing these does not make any stage run again.
run:
  workers: 0  # 0 uses every core
  device: cpu  # or cuda, for TabPFN and NARX's torch back end
  scheduler: null  # a Dask scheduler, such as tcp://127.0.0.1:8786
