"""The schema of `evaluate`."""

from pydantic import Field, field_validator

from thief.support.settings import Function, Name, Settings

# The keys of metrics.json and the columns of the result tables, beside which a user's metric stands.
_TAKEN = {
    *("rmse", "drmse", "mae", "dmae", "rmae", "ss_rmse", "ss_drmse", "ss_mae", "ss_dmae", "mse", "bias", "crps"),
    *("pinball", "coverage", "width", "spread_pinball", "spread_coverage", "spread_width"),
    *("profit", "roc", "profit_low", "profit_high", "gain_low", "gain_high"),
    *("real_battery", "orders", "reserves", "batteries", "ahead", "simulated", "currency"),
    *("market", "model", "method", "period", "days"),
    *("p_cpa_absolute", "p_cpa_squared", "p_dm_absolute", "p_dm_squared"),
}


class EvaluateParams(Settings):
    metrics: dict[Name, Function] = Field(default_factory=dict)

    @field_validator("metrics", mode="before")
    @classmethod
    def _may_be_empty(cls, metrics: object) -> object:
        return {} if metrics is None else metrics

    @field_validator("metrics")
    @classmethod
    def _names_are_free(cls, metrics: dict[str, Function]) -> dict[str, Function]:
        for name in metrics:
            if name.lower() in _TAKEN:
                raise ValueError(f"the name '{name}' is taken by one of our own results. Choose another.")
        return metrics
