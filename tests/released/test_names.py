"""A program written against the release still runs: each name and call in the release's source is still there."""

import ast
import inspect
import subprocess
from importlib import import_module

import pytest
from typer.main import get_command

from tests.helpers import ROOT
from thief.commands.cli import app

RELEASES = RELEASE, SECOND_RELEASE, THIRD_RELEASE = "3d2a36e", "fffa499", "3e3fb43"


def unpack_release(folder, release=RELEASE):
    if subprocess.run(["git", "cat-file", "-e", f"{release}^{{commit}}"], cwd=ROOT, capture_output=True).returncode:
        pytest.skip(f"git's history lacks the release, {release}: a shallow clone needs `git fetch --unshallow`")
    archive = subprocess.run(["git", "archive", release], cwd=ROOT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


@pytest.fixture(scope="module", params=[RELEASE, SECOND_RELEASE])
def released(tmp_path_factory, request):
    """Each module's syntax tree, by name."""
    folder = unpack_release(tmp_path_factory.mktemp("release"), request.param)
    files = (path.relative_to(folder) for top in ("thief", "stages") for path in (folder / top).rglob("*.py"))
    return {
        ".".join(file.with_suffix("").parts).removesuffix(".__init__"): ast.parse((folder / file).read_bytes())
        for file in sorted(files)
    }


def definitions(body):
    """The public names that these statements define or export, each with its statement."""
    for node in body:
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.AnnAssign(target=ast.Name(id=name)):
                names = [name]
            case ast.Assign(targets=[ast.Name(id="__all__")]):
                names = ast.literal_eval(node.value)
            case ast.Assign(targets=targets):
                names = [part.id for target in targets for part in ast.walk(target) if isinstance(part, ast.Name)]
            case _:
                names = []
        yield from ((name, node) for name in names if not name.startswith("_") or name.endswith("__"))


def decorators(node):
    return {ast.unparse(getattr(decorator, "func", decorator)) for decorator in node.decorator_list}


def parameters(node):
    """The positional, the keyword-only and the required ones, of a function or a dataclass."""
    if isinstance(node, ast.ClassDef):
        fields = [field for field in node.body if isinstance(field, ast.AnnAssign)]
        return [field.target.id for field in fields], [], [field.target.id for field in fields if not field.value]
    positional = [arg.arg for arg in node.args.posonlyargs + node.args.args]
    named = [arg.arg for arg in node.args.kwonlyargs]
    required = positional[: len(positional) - len(node.args.defaults)]
    required += [name for name, default in zip(named, node.args.kw_defaults, strict=True) if not default]
    return positional, named, required


def call_faults(node, current):
    positional, named, required = parameters(node)
    signature = inspect.signature(current)
    in_order = [name for name, new in signature.parameters.items() if new.kind <= new.POSITIONAL_OR_KEYWORD]
    if in_order[: len(positional)] != positional:
        yield f"took {positional} in this order, and now takes {in_order}"
        return
    stars = {"vararg": inspect.Parameter.VAR_POSITIONAL, "kwarg": inspect.Parameter.VAR_KEYWORD}
    for star, kind in stars.items() if isinstance(node, ast.FunctionDef) else []:
        if (old := getattr(node.args, star)) and all(new.kind != kind for new in signature.parameters.values()):
            yield f"no longer takes any number of {old.arg}"
    unnamed = len(node.args.posonlyargs) if isinstance(node, ast.FunctionDef) else 0
    try:
        for names in (required, positional + named):
            signature.bind(*names[:unnamed], **dict.fromkeys(names[unnamed:]))
    except TypeError as error:
        yield str(error)


def faults(body, owner, path):
    """What a caller of these released statements would miss in `owner`, which is today's module or class."""
    # A field need not be an attribute of its class.
    fields = {name for base in getattr(owner, "__mro__", ()) for name in inspect.get_annotations(base)}
    for name, node in definitions(body):
        if name in fields and isinstance(node, ast.AnnAssign):
            continue
        if not hasattr(owner, name):
            yield f"{path}.{name}: gone"
            continue
        current, called = getattr(owner, name), False
        if isinstance(node, ast.ClassDef):
            yield from faults(node.body, current, f"{path}.{name}")
            yield from (f"{path}.{name}: {fault}" for fault in settings_faults(node, current))
            called = "dataclass" in decorators(node)
        elif isinstance(node, ast.FunctionDef):
            called = not decorators(node) & {"property", "cached_property"}
            # Unbound, so that `cls` is a parameter on both sides.
            current = getattr(current, "__func__", current)
            if not called and inspect.isfunction(current):
                yield f"{path}.{name}: no longer a property"
        if called:
            yield from (f"{path}.{name}: {fault}" for fault in call_faults(node, current))


def settings_faults(node, current):
    """The keys in params.yaml, which an alias can change while the field's name stays."""
    own = {field.target.id: field.value for field in node.body if isinstance(field, ast.AnnAssign)}
    for name, field in getattr(current, "model_fields", {}).items():
        value = own.get(name)
        declared = isinstance(value, ast.Call) and ast.unparse(value.func) == "Field"
        options = {keyword.arg: keyword.value for keyword in value.keywords} if declared else {}
        key = options["alias"].value if "alias" in options else name
        if name in own and key != (field.alias or name):
            yield f"the key {key} is gone"
        optional = value.args or {"default", "default_factory"} & set(options) if declared else value
        if field.is_required() and (optional or name not in own):
            yield f"the key {key} is now required"


def flag_faults(node, command):
    """A released command is a function, whose parameters Typer turns into arguments and flags."""
    arguments, flags, required = [], [], set()
    for arg in node.args.args:
        calls = {ast.unparse(call.func): call for call in ast.walk(arg.annotation) if isinstance(call, ast.Call)}
        spelled = [word.value for word in calls["Option"].args] if "Option" in calls else []
        words = [arg.arg] if "Argument" in calls else spelled or [f"--{arg.arg.replace('_', '-')}"]
        (arguments if "Argument" in calls else flags).extend(words)
        required.update(words if arg.arg in parameters(node)[2] else [])
    options = [new for new in command.params if new.param_type_name == "option"]
    places = [new for new in command.params if new.param_type_name == "argument"]
    yield from (f"{flag}: gone" for flag in flags if all(flag not in new.opts for new in options))
    yield from (f"{new.opts[0]}: now required" for new in options if new.required and required.isdisjoint(new.opts))
    if (
        not sum(new.required for new in places)
        <= len(required.intersection(arguments))
        <= len(arguments)
        <= len(places)
    ):
        yield f"took the arguments {arguments}"


def test_every_released_module_name_and_call_is_still_there(released):
    assert {"thief", "thief.features", "thief.params", "stages.fetch"} < set(released)
    found = [fault for name, tree in released.items() for fault in faults(tree.body, import_module(name), name)]
    assert not found, "\n".join(found)


def test_every_released_flag_is_still_there(released):
    names = {module.removeprefix("thief.commands.") for module in released if module.startswith("thief.commands.")}
    assert names >= {"init", "ingest", "forecast", "series", "reconcile", "evaluate"}
    for name in names - {"options"}:
        node = dict(definitions(released[f"thief.commands.{name}"].body))[name]
        assert list(flag_faults(node, get_command(app).commands[name])) == [], name


@pytest.mark.parametrize(
    ("module", "source", "fault"),
    [
        ("features", "def lost(): ...", "lost: gone"),
        ("features", "WEEKDAYS, LOST = 7, 8", "LOST: gone"),
        ("features", "__all__ = ['Lost']", "Lost: gone"),
        ("features", "class Inputs:\n def lost(self): ...", "Inputs.lost: gone"),
        ("features", "class Inputs:\n lost: int", "Inputs.lost: gone"),
        ("features", "class Inputs:\n @property\n def continuous(self): ...", "no longer a property"),
        ("features", "@dataclass(frozen=True)\nclass Inputs:\n window: int\n names: int", "in this order"),
        ("features", "def build_inputs(series, panel, window): ...", "in this order"),
        ("features", "def build_inputs(panel, series): ...", "required argument: 'window'"),
        ("features", "def build_inputs(panel, series, window=1): ...", "required argument: 'window'"),
        ("features", "def build_inputs(panel, series, window, *, lost=1): ...", "keyword argument 'lost'"),
        ("features", "def build_inputs(panel, series, window, *lost): ...", "any number of lost"),
        ("params", "class RunParams:\n lost: int = 1", "RunParams.lost: gone"),
        ("params", "class RunParams:\n workers: int = Field(default=1, alias='lost')", "the key lost is gone"),
        ("params", "class MarketParams:\n timezone: str = 'UTC'", "the key timezone is now required"),
    ],
)
def test_a_broken_name_is_noticed(module, source, fault):
    (found,) = faults(ast.parse(source).body, import_module(f"thief.{module}"), module)
    assert fault in found


def test_a_broken_flag_is_noticed():
    (node,) = ast.parse(
        "def f(a: Annotated[str, Argument()], zone: Z, no_b: B, c: Annotated[str, Option('-c')]): ..."
    ).body
    commands = get_command(app).commands
    assert list(flag_faults(node, commands["init"])) == ["--no-b: gone", "-c: gone"]
    assert "took the arguments ['a']" in flag_faults(node, commands["forecast"])
    assert "--timezone: now required" in flag_faults(node, commands["evaluate"])
