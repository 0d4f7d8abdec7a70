"""The schema of `reconcile`."""

from thief.settings import Settings


class ReconcileParams(Settings):
    method: str = "mint"
