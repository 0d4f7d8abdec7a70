"""The fingerprint of some code: a hash of its source and of all source that it imports, and its libraries' versions.

Comments, docstrings and layout are left out. So is the machine: the same code and versions have the same fingerprint.
"""

import ast
import hashlib
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from thief.released.paths import current_home, current_path
from thief.support.libraries import libraries_of, with_requirements

_OURS = ("thief", "stages")
# Messages, types, hashes, the use of cores and the checks of settings. A caller names the schemas that it depends on.
_WITHOUT_EFFECT = re.compile(
    r"thief\.params(\..*)?|thief\.released\.paths|thief\.artifacts\.files"
    r"|thief\.support\.(arrays|console|cores|errors|fingerprint|functions|now|pool|settings)"
)
# Our code imports these only for a model that names them in its `modules`.
_EXTRAS = ("torch", "tabpfn", "chronos", "huggingface_hub", "transformers")
# A row of a table such as `PROVIDERS`. Models are left out, as a run loads only its own.
_TABLE_ROW = re.compile(r"(thief\.(?!models\.)[\w.]+):\w+")


@dataclass(frozen=True)
class Fingerprint:
    """code: a hash of the source. libraries: each one's version."""

    code: str
    libraries: dict[str, str]

    def __str__(self) -> str:
        return "".join(f"{name} {value}\n" for name, value in [("code", self.code), *sorted(self.libraries.items())])


class _Source(NamedTuple):
    """imports: module names, with a dot in front for each level of a relative import. texts: its string constants."""

    digest: bytes
    imports: list[str]
    texts: list[str]


def _imported_by(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        module = "." * node.level + (node.module or "")
        prefix = f"{module}." if node.module else module
        return [module, *(current_home(module, alias.name) or prefix + alias.name for alias in node.names)]
    return []


def _says_nothing(node: object, parent: ast.AST) -> bool:
    """A docstring, or the empty text with which Python 3.12 ends some f-strings."""
    if isinstance(parent, ast.JoinedStr):
        return isinstance(node, ast.Constant) and node.value == ""
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


@cache
def _parse(content: bytes) -> _Source:
    """`ast.dump` would not do, as it differs between versions of Python."""
    words, imports, texts = list[str](), list[str](), list[str]()

    def visit(node: ast.AST) -> None:
        imports.extend(_imported_by(node))
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            texts.append(node.value)
        words.append(type(node).__name__)
        for field, value in ast.iter_fields(node):
            items = value if isinstance(value, list) else [] if value is None else [value]
            for item in (item for item in items if not _says_nothing(item, node)):
                words.append(field)
                if isinstance(item, ast.AST):
                    visit(item)
                else:
                    words.append(ascii(item))
        words.append(")")

    try:
        visit(ast.parse(content))
    except (SyntaxError, ValueError):
        # Importing it gives the error, if it is used at all.
        words.append(content.hex())
    return _Source(hashlib.sha256(" ".join(words).encode()).digest(), imports, texts)


def _locations(top: str) -> list[Path]:
    """A top-level package's folders, or a module's file. It is not imported for this."""
    if loaded := sys.modules.get(top):
        places = getattr(loaded, "__path__", None) or [getattr(loaded, "__file__", None)]
    else:
        spec = find_spec(top) if top.isidentifier() else None
        places = spec.submodule_search_locations or [spec.origin] if spec else []
    return [Path(place) for place in places if place]


def _source_file(module: str, locations: list[Path]) -> Path | None:
    inner = module.split(".")[1:]
    for place in locations:
        path = place.joinpath(*inner)
        for file in (path / "__init__.py", path.with_suffix(".py") if inner else place):
            if file.suffix == ".py" and file.is_file():
                return file
    return None


def _absolute(name: str, module: str, file: Path) -> str:
    level = len(name) - len(name.lstrip("."))
    package = module if file.stem == "__init__" else module.rpartition(".")[0]
    return ".".join(filter(None, [package.rsplit(".", level - 1)[0], name[level:]])) if level else name


def _named_files(folder: Path, texts: str) -> Iterator[Path]:
    """The data files of a user's package that its code or the settings name, such as a model's weights."""
    for path in sorted(folder.rglob("[!.]*")):
        if path.suffix not in (".py", ".pyc") and path.name in texts and path.is_file():
            yield path


def file_digest(path: Path) -> bytes:
    # Git may change the line ends of a text file.
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest()


def fingerprint(modules: Iterable[str], *, script: Path | None = None, settings: str = "") -> Fingerprint:
    """Of these modules, and of a `script` of ours. settings: text that may name data files in a user's package."""
    digests, libraries, texts = dict[str, bytes](), set[str](), [settings]
    waiting, seen, locations = list(modules), set[str](), dict[str, list[Path]]()

    def add(module: str, file: Path) -> None:
        source = _parse(file.read_bytes())
        digests[module] = source.digest
        imports = [_absolute(name, module, file) for name in source.imports]
        if module.partition(".")[0] in _OURS:
            imports += [row[1] for text in source.texts if (row := _TABLE_ROW.fullmatch(text))]
            imports = [name for name in imports if name.partition(".")[0] not in _EXTRAS]
            if any(text.endswith(".html") for text in source.texts):
                digests.update({page.name: file_digest(page) for page in file.parent.glob("*.html")})
        else:
            imports += filter(None, [module.rpartition(".")[0]])
            texts.extend(source.texts)
        # A user's code may import ours by an old path.
        waiting.extend(name for name in map(current_path, imports) if not _WITHOUT_EFFECT.fullmatch(name))

    if script:
        add(f"stages.{script.stem}", script)
    while waiting:
        module = current_path(waiting.pop())
        top = module.partition(".")[0]
        if module in seen or top in sys.stdlib_module_names:
            continue
        seen.add(module)
        if top not in locations:
            places = _locations(top)
            installed = libraries_of(top, places[0]) if places and top not in (*_OURS, "custom") else []
            libraries.update(installed)
            locations[top] = [] if installed else places
        if file := _source_file(module, locations[top]):
            add(module, file)

    for top, places in locations.items():
        for folder in places if top not in _OURS else []:
            for path in _named_files(folder, "\n".join(texts)):
                digests[f"{top}/{path.relative_to(folder).as_posix()}"] = file_digest(path)
    return Fingerprint(hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest(), with_requirements(libraries))
