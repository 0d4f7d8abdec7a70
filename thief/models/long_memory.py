"""Small boosted trees on inputs that look back weeks. `blend` adds them from the second day on."""

from typing import Any, ClassVar

from pydantic import Field

from thief.known.panel import Panel
from thief.models.inputs.curve import CurveInputs
from thief.models.inputs.features import build_features
from thief.models.inputs.long_memory import SIMILAR_HOURS, around_similar_hours
from thief.models.inputs.recent_weeks import RECENT_WEEKS
from thief.models.light_trees import LightTrees


class LongMemory(LightTrees):
    rounds: int = Field(default=100, ge=1)
    learning_rate: float = Field(default=0.15, gt=0)
    # A spell of weather moves many hours alike, so the trees are small and their leaves large.
    shape: ClassVar[dict[str, Any]] = {"alpha": 0.15, "min_data_in_leaf": 150, "num_leaves": 12, "max_bin": 31}

    def with_features(self, panel: Panel, window: int) -> Panel:
        return build_features(panel, window, [RECENT_WEEKS, SIMILAR_HOURS])

    def inputs_of(self, panel: Panel) -> CurveInputs:
        return around_similar_hours(panel)
