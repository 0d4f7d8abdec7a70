"""The schema of `hierarchy`, and what a hierarchy's name stands for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from pydantic import ConfigDict, Field, model_serializer, model_validator

from thief.hierarchy import HIERARCHIES, UNRECONCILED, Hierarchy
from thief.params.covariance import SHRINKING, CovarianceParams, HalfLife, Shrinkage
from thief.support.errors import Setting, choose, suggest
from thief.support.functions import Named
from thief.support.settings import Function, Name, Settings, validate

_TAKEN = (*HIERARCHIES, UNRECONCILED, "base_spreads", "efficiency")


class OwnHierarchy(Settings):
    """`hierarchy.<name>`. What it leaves out comes from the one it is `like`, or else the other sections."""

    weights: Function | None = None
    like: Name | None = None
    estimator: Function | None = None
    half_life: HalfLife = None
    shrinkage: Shrinkage = None
    method: Function | None = None

    @model_validator(mode="after")
    def _has_series(self) -> Self:
        if (self.weights is None) == (self.like is None):
            raise ValueError("give either `weights`, a function of yours, or `like`, the name of another hierarchy.")
        return self

    @model_serializer(mode="wrap")
    def _only_given_keys(self, dump: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
        # A `half_life` of null differs from none at all.
        return {key: value for key, value in dump(self).items() if key in self.model_fields_set}


@dataclass(frozen=True)
class Variant:
    """All that a hierarchy's name stands for: its series, the estimator of their W, and the method.

    origins: the key in params.yaml that sets the `estimator`, and the one that sets the `method`.
    """

    hierarchy: Hierarchy
    covariance: CovarianceParams
    method: Named
    origins: Mapping[str, str]


class HierarchyParams(Settings):
    """Each key besides `efficiency` is a hierarchy of the user's."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[Name, OwnHierarchy] = Field(init=False)

    efficiency: float = Field(default=0.9, gt=0, lt=1)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        for key, value in values.items() if isinstance(values, Mapping) else []:
            defines_one = isinstance(value, Mapping | OwnHierarchy)
            # Some disks do not tell capitals apart.
            if defines_one and str(key).lower() in _TAKEN:
                raise ValueError(f"the name '{key}' is taken. Give your hierarchy another.")
            if not defines_one and key != "efficiency":
                raise ValueError(
                    f"unknown key '{key}'. {suggest(str(key), ['efficiency'])} "
                    f"To define a hierarchy, write {key}: {{like: spread}} or {{weights: custom.ideas.{key}}}."
                )
        return values

    @property
    def own(self) -> dict[str, OwnHierarchy]:
        return self.__pydantic_extra__

    def _lineage(self, name: str, setting: str) -> list[str]:
        """The name, the one that it is like, and so on to one that has series."""
        names = [name]
        choose(HIERARCHIES | self.own, name, setting)
        while names[-1] in self.own and (like := self.own[names[-1]].like):
            choose(HIERARCHIES | self.own, like, f"hierarchy.{names[-1]}.like")
            if like in names:
                raise ValueError(f"hierarchy.{name}.like: {' is like '.join([*names, like])}. Name another.")
            names.append(like)
        return names

    def variant(self, name: str, covariance: CovarianceParams, method: Named, setting: str = "hierarchies") -> Variant:
        """covariance, method: what holds unless the hierarchy says otherwise."""
        origins = {"estimator": Setting("covariance.estimator"), "method": Setting("reconcile.method")}
        if name == UNRECONCILED:
            return Variant(Hierarchy(name), CovarianceParams(estimator="identity"), "bottom_up", origins)
        lineage, values = self._lineage(name, setting), dict(covariance) | {"method": method}
        for ancestor in filter(self.own.__contains__, reversed(lineage)):
            own = self.own[ancestor]
            given = {key: getattr(own, key) for key in own.model_fields_set & {"half_life", "shrinkage"}}
            functions = {key: getattr(own, key) for key in origins if getattr(own, key) is not None}
            if own.estimator not in (None, *SHRINKING):
                values["shrinkage"] = None
            values |= given | functions
            origins |= {key: Setting(f"hierarchy.{ancestor}.{key}") for key in functions}
        root, method = lineage[-1], values.pop("method")
        hierarchy = Hierarchy(root, self.own[root].weights if root in self.own else None, self.efficiency)
        return Variant(hierarchy, validate(CovarianceParams, values, source=f"hierarchy.{name}"), method, origins)
