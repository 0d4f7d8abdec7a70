"""The schema of `reconcile`."""

from thief.support.settings import Function, Settings


class ReconcileParams(Settings):
    method: Function = "mint"
