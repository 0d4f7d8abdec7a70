# folder → fetch → features → base_forecasts → covariances → reconcile → evaluate → report
# A stage lists its data, then the code and the schemas that shape its result. tests/pipeline/test_dependencies.py checks them.
stages:
  folder:  # DVC starts no stage whose dependency is missing, and cannot name a market's neighbours
    cmd: python -m stages.folder
    deps: [data/raw, stages/folder.py]
    params: [markets, market]
    outs: [data/folders]

  fetch:
    matrix: {market: "${markets}"}
    cmd: python -m stages.fetch ${item.market}
    deps: ["data/folders/${item.market}", "data/raw/${item.market}",
      stages/fetch.py, thief/artifacts, thief/known/history.py, thief/market, thief/providers, thief/readers, thief/sources,
      thief/support/scratch.py, thief/params/market.py, thief/params/backtest.py]
    params: ["market.${item.market}", "backtest.${item.market}"]
    outs: ["data/market/${item.market}"]

  features:
    matrix: {market: "${markets}"}
    cmd: python -m stages.features ${item.market}
    deps: ["data/market/${item.market}",
      stages/features.py, thief/artifacts, thief/hierarchy.py, thief/known, thief/market,
      thief/params/market.py, thief/params/backtest.py, thief/params/hierarchy.py]
    params: [hierarchies, hierarchy, "market.${item.market}", "backtest.${item.market}"]
    outs: ["data/features/${item.market}"]

  base_forecasts:
    matrix: {market: "${markets}", model: "${models}"}
    cmd: python -m stages.base_forecasts ${item.market} ${item.model}
    deps: ["data/features/${item.market}/panel.parquet", "data/features/${item.market}/series", custom,
      stages/base_forecasts.py, thief/artifacts, thief/backtest, thief/hierarchy.py, thief/inputs, thief/models,
      thief/known/history.py, thief/known/panel.py, thief/market/columns.py, thief/market/data.py, thief/market/leads.py,
      thief/market/quarter_hours.py, thief/released/paths.py, thief/support/rounding.py, thief/support/weights.py,
      thief/params/backtest.py]
    params: ["backtest.${item.market}", "model.${item.model}"]
    outs: ["data/errors/${item.market}/${item.model}", "data/forecasts/${item.market}/${item.model}"]

  covariances:
    matrix: {market: "${markets}", model: "${models}", hierarchy: "${hierarchies}"}
    cmd: python -m stages.covariances ${item.market} ${item.model} ${item.hierarchy}
    deps: ["data/errors/${item.market}/${item.model}", "data/features/${item.market}/series",
      stages/covariances.py, thief/artifacts, thief/covariance.py, thief/hierarchy.py, thief/support/weights.py,
      thief/known/history.py, thief/known/panel.py, thief/market/columns.py, thief/market/leads.py,
      thief/chain/covariances.py, thief/params/covariance.py]
    params: [covariance]
    outs: ["data/covariances/${item.market}/${item.model}/${item.hierarchy}.npz"]

  reconcile:
    matrix: {market: "${markets}", model: "${models}", hierarchy: "${hierarchies}"}
    cmd: python -m stages.reconcile ${item.market} ${item.model} ${item.hierarchy}
    deps: ["data/covariances/${item.market}/${item.model}/${item.hierarchy}.npz",
      "data/forecasts/${item.market}/${item.model}", "data/features/${item.market}/series",
      stages/reconcile.py, thief/artifacts, thief/hierarchy.py, thief/reconcile.py,
      thief/known/history.py, thief/known/panel.py, thief/market/columns.py, thief/market/leads.py,
      thief/chain/curves.py, thief/params/reconcile.py]
    params: [reconcile]
    outs: ["data/reconciled/${item.market}/${item.model}/${item.hierarchy}.parquet"]

  evaluate:
    cmd: python -m stages.evaluate
    deps: [data/errors, data/features, data/forecasts, data/reconciled, site.csv,
      stages/evaluate.py, thief/artifacts, thief/evaluation, thief/hierarchy.py, thief/uncertainty,
      thief/market, thief/readers, thief/support/scratch.py, thief/known/history.py, thief/known/panel.py,
      thief/trading/files/site_file.py,
      thief/trading/auction.py, thief/trading/day.py, thief/trading/orders.py, thief/trading/schedules,
      thief/trading/midnight.py, thief/trading/settlement.py, thief/trading/site.py, thief/trading/strategy,
      thief/params/market.py, thief/params/backtest.py, thief/params/battery.py]
    params: [markets, models, hierarchies, market, backtest, model, battery]
    outs: [data/evaluation, reports/plots]
    metrics: [reports/metrics.json: {cache: false}]

  report:
    cmd: python -m stages.report
    deps: [data/evaluation, data/features, data/forecasts, data/reconciled,
      stages/report.py, thief/artifacts, thief/evaluation, thief/hierarchy.py, thief/market, thief/report,
      thief/known/history.py, thief/known/panel.py, thief/support/spreadsheet.py, thief/uncertainty,
      thief/trading/auction.py, thief/trading/day.py, thief/trading/orders.py, thief/trading/schedules,
      thief/trading/midnight.py, thief/trading/settlement.py, thief/trading/site.py, thief/trading/strategy,
      thief/params/market.py, thief/params/backtest.py, thief/params/battery.py]
    params: [markets, models, hierarchies, market, backtest, model, battery]
    outs: [reports/figures, reports/index.html, reports/tables]

plots:
  - reports/plots/rolling_rmse.csv:
      {template: plots/rolling.json, x: date, y: rmse, title: Rolling RMSE, y_label: RMSE per MWh}
  - reports/plots/rolling_roc.csv:
      {template: plots/rolling.json, x: date, y: roc, title: Rolling relative opportunity cost, y_label: ROC (%)}
