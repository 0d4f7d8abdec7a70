"""The installed libraries behind an import, and their versions."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, distribution, packages_distributions
from pathlib import Path

# These store, check, show and share out the work. No version of them decides a number.
_WITHOUT_EFFECT = {
    *("beautifulsoup4", "cloudpickle", "distributed", "dvc", "filelock", "joblib", "packaging", "pyarrow", "pydantic"),
    *("requests", "ruamel-yaml", "setuptools", "six", "threadpoolctl", "tqdm", "typer", "typing-extensions", "urllib3"),
}
# A search of all libraries takes a second, so it is kept for the other names that differ from their import's.
_BY_IMPORT = {"entsoe": "entsoe-py", "ruamel": "ruamel.yaml", "sklearn": "scikit-learn"}
_search = cache(packages_distributions)


def _normal(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def libraries_of(top: str, location: Path) -> list[str]:
    """The libraries that installed a top-level package. None for code that is edited in place."""
    try:
        found = [distribution(_BY_IMPORT.get(top, top))]
    except PackageNotFoundError:
        found = [distribution(name) for name in _search().get(top, [])]
    is_installed = location.parent.name in ("site-packages", "dist-packages")
    # pip lists an installed library's files. What a build leaves beside a source folder has no such list.
    return [
        library.name
        for library in found
        if is_installed or (library.locate_file("") == location.parent and not library.read_text("SOURCES.txt"))
    ]


def requirements_of(library: str) -> list[str]:
    """Those that it has on every platform, and without extras."""
    lines = distribution(library).requires or []
    return [re.split(r"[^\w.-]", line, maxsplit=1)[0] for line in lines if ";" not in line]


def version_of(library: str) -> str:
    """Without the build, such as `+cpu`."""
    return distribution(library).version.partition("+")[0]


def with_requirements(libraries: Iterable[str]) -> dict[str, str]:
    """The versions of these libraries and of all that they require, as far as they can change a result."""
    versions, waiting = dict[str, str](), list(libraries)
    while waiting:
        name = _normal(waiting.pop())
        if name not in versions and name not in _WITHOUT_EFFECT:
            with suppress(PackageNotFoundError):
                versions[name] = version_of(name)
                waiting += requirements_of(name)
    return versions
