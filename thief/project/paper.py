"""The params.yaml of the paper's study."""

from thief.project.zone_params import dumped_after, template_without

MARKETS = ("de", "es")
_HEAD = """\
# The study of Lipiecki, Kourentzes and Weron (2026), "Stealing profits". docs/params.md explains every key.
# Put each market's files in data/raw/<market>/, as docs/data.md describes, and run `dvc repro`.
markets: [de, es]
models: [arx, narx]  # add tabpfn once you have its weights: docs/models.md
hierarchies: [block, spread]  # the paper also proposes adjusted_spread and block_spread

market:
  de: {timezone: Europe/Berlin, zone: DE-LU, resolution: 60, source: files}
  es: {timezone: Europe/Madrid, zone: ES, resolution: 60, source: files}

# `window` is the number of days to train on. Keep the quotes: DVC cannot store an unquoted date.
backtest:
  de: {window: 1085, start: "2021-01-01", end: "2025-12-31"}
  es: {window: 1085, start: "2021-01-01", end: "2025-12-31"}

model:
  arx: {refit_every: 1}
  narx: {refit_every: 1}  # this takes hours; 7 takes a seventh of the time
  tabpfn: {checkpoint: null, errors: in_sample}

battery:
  efficiencies: [1.0, 0.95, 0.9]  # the paper's battery makes one trade a day
  cost: 25

report:
  trading_day: {de: "2023-07-02"}  # the day that the paper draws
"""


def paper_params() -> bytes:
    return dumped_after(_HEAD, template_without(_HEAD))
