# Each stage lists the code that it imports; tests/pipeline/test_dependencies.py holds it to that.
stages:
  # DVC starts no stage whose dependency is missing, and a new market has no raw folder yet.
  folder:
    matrix:
      market: ${markets}
    cmd: python -m stages.folder ${item.market}
    deps:
      - stages/folder.py
    outs:
      - data/folders/${item.market}

  fetch:
    matrix:
      market: ${markets}
    cmd: python -m stages.fetch ${item.market}
    deps:
      - data/folders/${item.market}
      - data/raw/${item.market}
      - stages/fetch.py
      - thief/arrays.py
      - thief/artifacts/files.py
      - thief/artifacts/market.py
      - thief/artifacts/paths.py
      - thief/console.py
      - thief/errors.py
      - thief/market/auction.py
      - thief/market/clock.py
      - thief/market/data.py
      - thief/market/entsoe_periods.py
      - thief/market/files
      - thief/market/gaps.py
      - thief/market/panel.py
      - thief/market/providers
      - thief/market/publication.py
      - thief/market/simulated.py
      - thief/market/source_choice.py
      - thief/market/sources.py
      - thief/market/zones.py
      - thief/now.py
      - thief/params.py
      - thief/settings.py
    params:
      - market.${item.market}
      - backtest.${item.market}
    outs:
      - data/market/${item.market}

  features:
    matrix:
      market: ${markets}
    cmd: python -m stages.features ${item.market}
    deps:
      - data/market/${item.market}
      - stages/features.py
      - thief/arrays.py
      - thief/artifacts/files.py
      - thief/artifacts/market.py
      - thief/artifacts/paths.py
      - thief/artifacts/tables.py
      - thief/console.py
      - thief/errors.py
      - thief/hierarchy.py
      - thief/inputs/days.py
      - thief/inputs/known.py
      - thief/inputs/stand_ins.py
      - thief/inputs/weather.py
      - thief/market/calendar.py
      - thief/market/data.py
      - thief/market/gaps.py
      - thief/market/panel.py
      - thief/market/publication.py
      - thief/market/zones.py
      - thief/params.py
      - thief/settings.py
    params:
      - hierarchies
      - hierarchy
      - market.${item.market}
      - backtest.${item.market}
    outs:
      - data/features/${item.market}

  # A group that no listed hierarchy uses has no series, and its stage fits nothing.
  base_forecasts:
    matrix:
      market: ${markets}
      model: ${models}
      series: [hours, blocks, spreads, adjusted_spreads, block_spreads]
    cmd: python -m stages.base_forecasts ${item.market} ${item.model} ${item.series}
    deps:
      - custom
      - data/features/${item.market}/panel.parquet
      - data/features/${item.market}/series/${item.series}.parquet
      - stages/base_forecasts.py
      - thief/arrays.py
      - thief/artifacts/chunks.py
      - thief/artifacts/files.py
      - thief/artifacts/paths.py
      - thief/artifacts/tables.py
      - thief/backtest
      - thief/console.py
      - thief/cores.py
      - thief/errors.py
      - thief/hierarchy.py
      - thief/inputs/curve.py
      - thief/inputs/days.py
      - thief/inputs/early.py
      - thief/inputs/series.py
      - thief/inputs/sets.py
      - thief/inputs/supply_curve.py
      - thief/market/data.py
      - thief/market/panel.py
      - thief/models
      - thief/params.py
      - thief/settings.py
      - thief/weights.py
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
    cmd: python -m stages.covariances ${item.market} ${item.model} ${item.hierarchy}
    deps:
      - data/errors/${item.market}/${item.model}
      - data/features/${item.market}/series
      - stages/covariances.py
      - thief/arrays.py
      - thief/artifacts/chunks.py
      - thief/artifacts/covariances.py
      - thief/artifacts/files.py
      - thief/artifacts/paths.py
      - thief/artifacts/tables.py
      - thief/console.py
      - thief/cores.py
      - thief/covariance.py
      - thief/errors.py
      - thief/hierarchy.py
      - thief/market/panel.py
      - thief/params.py
      - thief/settings.py
      - thief/weights.py
    params:
      - covariance
    outs:
      - data/covariances/${item.market}/${item.model}/${item.hierarchy}.npz

  reconcile:
    matrix:
      market: ${markets}
      model: ${models}
      hierarchy: ${hierarchies}
    cmd: python -m stages.reconcile ${item.market} ${item.model} ${item.hierarchy}
    deps:
      - data/covariances/${item.market}/${item.model}/${item.hierarchy}.npz
      - data/features/${item.market}/series
      - data/forecasts/${item.market}/${item.model}
      - stages/reconcile.py
      - thief/arrays.py
      - thief/artifacts/covariances.py
      - thief/artifacts/files.py
      - thief/artifacts/paths.py
      - thief/artifacts/tables.py
      - thief/console.py
      - thief/cores.py
      - thief/errors.py
      - thief/hierarchy.py
      - thief/market/panel.py
      - thief/params.py
      - thief/reconcile.py
      - thief/settings.py
    params:
      - reconcile
    outs:
      - data/reconciled/${item.market}/${item.model}/${item.hierarchy}.parquet

  evaluate:
    cmd: python -m stages.evaluate
    deps:
      - data/features
      - data/forecasts
      - data/reconciled
      - stages/evaluate.py
      - thief/arrays.py
      - thief/artifacts/evaluation.py
      - thief/artifacts/files.py
      - thief/artifacts/paths.py
      - thief/artifacts/tables.py
      - thief/battery/dispatch.py
      - thief/battery/trade.py
      - thief/console.py
      - thief/errors.py
      - thief/evaluation
      - thief/hierarchy.py
      - thief/market/panel.py
      - thief/params.py
      - thief/scenarios.py
      - thief/settings.py
    params: [markets, models, hierarchies, backtest, battery]
    outs:
      - data/evaluation
      - reports/plots
    metrics:
      - reports/metrics.json:
          cache: false

  report:
    cmd: python -m stages.report
    deps:
      - data/evaluation
      - data/features
      - data/forecasts
      - data/reconciled
      - stages/report.py
      - thief/arrays.py
      - thief/artifacts/evaluation.py
      - thief/artifacts/files.py
      - thief/artifacts/paths.py
      - thief/artifacts/tables.py
      - thief/battery/dispatch.py
      - thief/battery/trade.py
      - thief/console.py
      - thief/errors.py
      - thief/evaluation
      - thief/hierarchy.py
      - thief/market/auction.py
      - thief/market/clock.py
      - thief/market/data.py
      - thief/market/panel.py
      - thief/market/publication.py
      - thief/market/zones.py
      - thief/params.py
      - thief/report
      - thief/scenarios.py
      - thief/settings.py
      - thief/spreadsheet.py
    params: [markets, models, hierarchies, market, backtest, battery]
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
