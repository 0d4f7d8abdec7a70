"""Stamps: small files that say what decides a stage's result besides the data and the params that DVC watches.

That is the code which the stage imports, ours and the user's, and the versions of its libraries. It is also the
settings and the files that dvc.yaml cannot name. Each stage depends on its own stamp.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path

from thief.artifacts import paths
from thief.artifacts.files import atomic, write_text
from thief.artifacts.raw import raw_digest
from thief.params import Params, Variant
from thief.project.source import PACKAGE_NAME, STAGES, TEMPLATE, release
from thief.support.console import say
from thief.support.errors import NotInstalled
from thief.support.fingerprint import file_digest, fingerprint
from thief.support.folders import entries
from thief.support.functions import OwnFunction, modules_of
from thief.support.libraries import requirements_of, version_of

VERSIONS = Path("versions.txt")
_VERSIONS_HEADER = "# `dvc repro` last ran {} with these. To install the same: pip install -c versions.txt ...\n"
_LIBRARY, _WEIGHTS = "library ", "# weights: "


def _stamp(stage: str, modules: Iterable[str] = (), **facts: object) -> str:
    """modules: those that the stage loads by a name in params.yaml."""
    schemas = [f"thief.params.{section}" for section in STAGES[stage]]
    found = fingerprint([*schemas, *modules], script=TEMPLATE / "stages" / f"{stage}.py", settings=str(facts))
    lines = [f"code {found.code}", *(f"{name} {value}" for name, value in facts.items())]
    lines += [f"{_LIBRARY}{name}=={version}" for name, version in sorted(found.libraries.items())]
    return "".join(f"{line}\n" for line in lines)


def _morning(params: Params, market: str) -> str | None:
    """Only its time decides what is fetched and fitted, so a change to a reserve's other figures refits nothing."""
    morning = params.morning_in(market)
    return morning.as_of if morning else None


def _fetch(params: Params, market: str) -> str:
    from thief.data.sources.origin import has_token

    neighbours = {
        name: [params.market[name].model_dump_json(exclude_defaults=True), raw_digest(name)]
        for name in params.market[market].neighbours
    }
    # DVC watches the market's own files, but does not look into a folder that is a link.
    has_link = any(path.is_symlink() and path.is_dir() for path in entries(paths.raw(market)))
    files = raw_digest(market) if has_link else None
    return _stamp(
        "fetch", token=has_token(market, params), neighbours=neighbours, files=files, morning=_morning(params, market)
    )


def _features(params: Params) -> str:
    weights = [variant.hierarchy.weights for variant in params.listed_variants().values()]
    products = [
        (market, _morning(params, market), product.name, product.zones)
        for market in params.markets
        for battery in params.batteries_in(market).values()
        for product in battery.products
    ]
    return _stamp("features", modules_of(*weights), reserves=sorted(set(products)))


def _classes_in(settings: object) -> Iterator[str]:
    """The dotted names in a model's settings, and in those of its members."""
    for key, value in settings.items() if isinstance(settings, Mapping) else []:
        yield from [value] if key == "class" else _classes_in(value)


def _base_forecasts(params: Params, market: str, name: str) -> str:
    from thief.models import load_model, with_members

    settings = with_members(params.model[name], params.model)
    # This much can be had without the model's libraries.
    own_code = fingerprint(modules_of(*_classes_in(settings))).code
    try:
        model = load_model(name, settings)
        models = [model, *model.mixed_in.values()]
        by_lead = [each.at_lead(lead) for each in models for lead in params.backtest[market].leads[:2]]
        modules = [module for each in by_lead for module in each.modules()]
        identities = [each.identity() for each in by_lead]
        stamp = _stamp("base_forecasts", modules, classes=own_code, model=identities, members=settings.get("mix_with"))
        return stamp + "".join(f"{_WEIGHTS}{each.revision()}\n" for each in models if each.revision())
    except NotInstalled as error:
        # A colleague without a model's library or weights can still work on its pulled forecasts.
        path = paths.STAMPS / "base_forecasts" / market / name
        if not path.is_file() or own_code not in (stored := path.read_text(encoding="utf-8")):
            raise
        say(f"warning: the model {name} cannot run here, so its stored forecasts are used as they are. {error}")
        return stored


def _covariances(variant: Variant) -> str:
    settings = variant.covariance
    return _stamp("covariances", modules_of(settings.estimator), groups=variant.hierarchy.groups, settings=settings)


def _reconcile(variant: Variant) -> str:
    return _stamp("reconcile", modules_of(variant.method), groups=variant.hierarchy.groups, method=variant.method)


def _evaluate(params: Params) -> str:
    batteries = {market: params.batteries_in(market) for market in params.markets}
    files = {Path(battery.site) for own in batteries.values() for battery in own.values() if battery.site}
    sites = [file_digest(path).hex() for path in sorted(files) if path.is_file()]
    metrics = params.evaluate.metrics
    return _stamp("evaluate", modules_of(*metrics.values()), metrics=metrics, batteries=batteries, sites=sites)


def _report(params: Params) -> str:
    variants = [(variant.covariance, variant.method) for variant in params.listed_variants().values()]
    return _stamp("report", release=release(), settings=params.report, variants=variants)


def stamp_makers(params: Params) -> dict[Path, Callable[[], str]]:
    """A function for each stamp's text, by its path. dvc.yaml names the same paths."""
    makers: dict[str, Callable[[], str]] = {}
    for market in params.markets:
        makers[f"fetch/{market}"] = partial(_fetch, params, market)
        for model in params.models:
            makers[f"base_forecasts/{market}/{model}"] = partial(_base_forecasts, params, market, model)
    for name, variant in params.listed_variants().items():
        makers[f"covariances/{name}"] = partial(_covariances, variant)
        makers[f"reconcile/{name}"] = partial(_reconcile, variant)
    for stage, make in {"features": _features, "evaluate": _evaluate, "report": _report}.items():
        makers[stage] = partial(make, params)
    return {paths.STAMPS / name: make for name, make in makers.items()}


def _check_functions(params: Params) -> None:
    """A wrong name should show before the fits, not hours later."""
    from thief.forecasting.chain import estimator_and_method

    for variant in params.listed_variants().values():
        estimator_and_method(variant)
    for name, metric in params.evaluate.metrics.items():
        OwnFunction(metric, f"params.yaml: evaluate.metrics.{name}").find()


def _versions(stamps: Iterable[str]) -> str:
    lines = (line for stamp in stamps for line in stamp.splitlines())
    pins = {line.removeprefix(_LIBRARY) for line in lines if line.startswith((_LIBRARY, _WEIGHTS))}
    pins |= {f"{name}=={version_of(name)}" for name in requirements_of(PACKAGE_NAME)}
    return _VERSIONS_HEADER.format(release()) + "".join(f"{pin}\n" for pin in sorted(pins))


def write_stamps(params: Params) -> None:
    """And versions.txt, which lists the libraries in them."""
    _check_functions(params)
    stamps = {path: make() for path, make in stamp_makers(params).items()}
    with atomic(paths.STAMPS) as folder:
        for path, text in stamps.items():
            write_text(folder / path.relative_to(paths.STAMPS), text)
    write_text(VERSIONS, _versions(stamps.values()))
