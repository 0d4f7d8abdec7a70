# Made by `thief init`. The stage `package` notes the installed code, so an upgrade reruns the others.
stages:
  package:
    cmd: python -m thief.project.run package
    always_changed: true
    outs: [data/package.txt]
  folder:
    cmd: python -m thief.project.run folder
    deps: [data/package.txt, data/raw]
    params: [markets, market]
    outs: [data/folders]
  fetch:
    matrix: {market: '${markets}'}
    cmd: python -m thief.project.run fetch ${item.market}
    deps: [data/package.txt, 'data/folders/${item.market}', 'data/raw/${item.market}']
    params: ['market.${item.market}', 'backtest.${item.market}']
    outs: ['data/market/${item.market}']
  features:
    matrix: {market: '${markets}'}
    cmd: python -m thief.project.run features ${item.market}
    deps: [data/package.txt, 'data/market/${item.market}']
    params: [hierarchies, hierarchy, 'market.${item.market}', 'backtest.${item.market}']
    outs: ['data/features/${item.market}']
  base_forecasts:
    matrix: {market: '${markets}', model: '${models}'}
    cmd: python -m thief.project.run base_forecasts ${item.market} ${item.model}
    deps: [data/package.txt, 'data/features/${item.market}/panel.parquet', 'data/features/${item.market}/series', custom]
    params: ['backtest.${item.market}', 'model.${item.model}']
    outs: ['data/errors/${item.market}/${item.model}', 'data/forecasts/${item.market}/${item.model}']
  covariances:
    matrix: {market: '${markets}', model: '${models}', hierarchy: '${hierarchies}'}
    cmd: python -m thief.project.run covariances ${item.market} ${item.model} ${item.hierarchy}
    deps: [data/package.txt, 'data/errors/${item.market}/${item.model}', 'data/features/${item.market}/series']
    params: [covariance]
    outs: ['data/covariances/${item.market}/${item.model}/${item.hierarchy}.npz']
  reconcile:
    matrix: {market: '${markets}', model: '${models}', hierarchy: '${hierarchies}'}
    cmd: python -m thief.project.run reconcile ${item.market} ${item.model} ${item.hierarchy}
    deps: [data/package.txt, 'data/covariances/${item.market}/${item.model}/${item.hierarchy}.npz', 'data/forecasts/${item.market}/${item.model}',
      'data/features/${item.market}/series']
    params: [reconcile]
    outs: ['data/reconciled/${item.market}/${item.model}/${item.hierarchy}.parquet']
  evaluate:
    cmd: python -m thief.project.run evaluate
    deps: [data/package.txt, data/errors, data/features, data/forecasts, data/reconciled, site.csv]
    params: [markets, models, hierarchies, market, backtest, model, battery]
    outs: [data/evaluation, reports/plots]
    metrics:
    - reports/metrics.json: {cache: false}
  report:
    cmd: python -m thief.project.run report
    deps: [data/package.txt, data/evaluation, data/features, data/forecasts, data/reconciled]
    params: [markets, models, hierarchies, market, backtest, model, battery]
    outs: [reports/figures, reports/index.html, reports/tables]
plots:
- reports/plots/rolling_rmse.csv: {template: plots/rolling.json, x: date, y: rmse, title: Rolling RMSE, y_label: RMSE 
      per MWh}
- reports/plots/rolling_roc.csv: {template: plots/rolling.json, x: date, y: roc, title: Rolling relative opportunity 
      cost, y_label: ROC (%)}
