"""Where the installed code and pipeline are, and what identifies them."""

from importlib.metadata import version
from pathlib import Path

from thief.support.fingerprint import fingerprint

PACKAGE_NAME = "spread-thief"
PACKAGE = Path(__file__).parents[1]
# A wheel carries the checkout's pipeline in this folder: see pyproject.toml.
_PACKED = PACKAGE / "project" / "template"
TEMPLATE = _PACKED if _PACKED.is_dir() else PACKAGE.parent
# Every stage of an earlier release's dvc.yaml depends on this one stamp. A user's own stage may too.
STAMP = "data/package.txt"
# The sections of params.yaml that each stage reads. Their schemas are part of its code.
STAGES = {
    "fetch": ("market", "backtest"),
    "features": ("market", "backtest", "battery", "hierarchy"),
    "base_forecasts": ("backtest",),
    "covariances": (),
    "reconcile": (),
    "evaluate": ("market", "backtest", "battery"),
    "report": ("market", "backtest", "battery"),
}


def release() -> str:
    return f"{PACKAGE_NAME} {version(PACKAGE_NAME)}"


def stamp() -> str:
    """Of all that any stage may run. It is the same on any machine with the same versions, so they share a cache."""
    from thief.models import MODELS

    schemas = [f"thief.params.{path.stem}" for path in (PACKAGE / "params").glob("[!_]*.py")]
    models = [name.partition(":")[0] for name in MODELS.values()]
    stages = [fingerprint([], script=TEMPLATE / "stages" / f"{name}.py") for name in STAGES]
    lines = {line for found in [fingerprint([*schemas, *models]), *stages] for line in str(found).splitlines()}
    return "".join(f"{line}\n" for line in [release(), *sorted(lines)])
