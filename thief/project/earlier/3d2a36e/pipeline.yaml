# Made by `thief init`. The stage `package` notes the installed code, so an upgrade reruns the others.
stages:
  package:
    cmd: python -m thief.project.run package
    always_changed: true
    outs:
    - data/package.txt
  folder:
    matrix:
      market: ${markets}
    cmd: python -m thief.project.run folder ${item.market}
    deps:
    - data/package.txt
    outs:
    - data/folders/${item.market}
  fetch:
    matrix:
      market: ${markets}
    cmd: python -m thief.project.run fetch ${item.market}
    deps:
    - data/package.txt
    - data/folders/${item.market}
    - data/raw/${item.market}
    params:
    - market.${item.market}
    - backtest.${item.market}
    outs:
    - data/market/${item.market}
  features:
    matrix:
      market: ${markets}
    cmd: python -m thief.project.run features ${item.market}
    deps:
    - data/package.txt
    - data/market/${item.market}
    params:
    - hierarchies
    - hierarchy
    - market.${item.market}
    - backtest.${item.market}
    outs:
    - data/features/${item.market}
  base_forecasts:
    matrix:
      market: ${markets}
      model: ${models}
      series:
      - hours
      - blocks
      - spreads
      - adjusted_spreads
      - block_spreads
    cmd: python -m thief.project.run base_forecasts ${item.market} ${item.model} ${item.series}
    deps:
    - data/package.txt
    - custom
    - data/features/${item.market}/panel.parquet
    - data/features/${item.market}/series/${item.series}.parquet
    params:
    - backtest.${item.market}
    - model.${item.model}
    outs:
    - data/errors/${item.market}/${item.model}/${item.series}
    - data/forecasts/${item.market}/${item.model}/${item.series}.parquet
  covariances:
    matrix:
      market: ${markets}
      model: ${models}
      hierarchy: ${hierarchies}
    cmd: python -m thief.project.run covariances ${item.market} ${item.model} ${item.hierarchy}
    deps:
    - data/package.txt
    - data/errors/${item.market}/${item.model}
    - data/features/${item.market}/series
    params:
    - covariance
    outs:
    - data/covariances/${item.market}/${item.model}/${item.hierarchy}.npz
  reconcile:
    matrix:
      market: ${markets}
      model: ${models}
      hierarchy: ${hierarchies}
    cmd: python -m thief.project.run reconcile ${item.market} ${item.model} ${item.hierarchy}
    deps:
    - data/package.txt
    - data/covariances/${item.market}/${item.model}/${item.hierarchy}.npz
    - data/features/${item.market}/series
    - data/forecasts/${item.market}/${item.model}
    params:
    - reconcile
    outs:
    - data/reconciled/${item.market}/${item.model}/${item.hierarchy}.parquet
  evaluate:
    cmd: python -m thief.project.run evaluate
    deps:
    - data/package.txt
    - data/features
    - data/forecasts
    - data/reconciled
    params:
    - markets
    - models
    - hierarchies
    - backtest
    - battery
    outs:
    - data/evaluation
    - reports/plots
    metrics:
    - reports/metrics.json:
        cache: false
  report:
    cmd: python -m thief.project.run report
    deps:
    - data/package.txt
    - data/evaluation
    - data/features
    - data/forecasts
    - data/reconciled
    params:
    - markets
    - models
    - hierarchies
    - backtest
    - battery
    outs:
    - reports/figures
    - reports/index.html
    - reports/tables
plots:
- reports/plots/rolling_rmse.csv:
    template: plots/rolling.json
    x: date
    y: rmse
    title: Rolling RMSE
    y_label: RMSE (EUR/MWh)
- reports/plots/rolling_roc.csv:
    template: plots/rolling.json
    x: date
    y: roc
    title: Rolling relative opportunity cost
    y_label: ROC (%)
