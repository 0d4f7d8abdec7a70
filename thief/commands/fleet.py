"""The batteries that one command serves, and how their files, their output and their failures are kept apart."""

import io
import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from thief.assets.battery import errors_of_battery
from thief.commands.common import Failed
from thief.hierarchy import featured_hierarchy
from thief.models import with_members
from thief.params import Params, ReportParams
from thief.record.folders import Book
from thief.support.console import failure_in_words, say
from thief.support.errors import InputError, choose


def market_named(params: Params, name: str | None) -> str:
    if name is None and len(params.markets) > 1:
        raise InputError(f"--market: needed, as params.yaml lists several. Valid: {', '.join(params.markets)}.")
    choose(params.market, name := name or params.markets[0], "--market")
    return name


def file_of(battery: str, path: Path) -> Path:
    """One battery's among several: orders.north.csv for orders.csv."""
    return path.with_name(f"{path.stem}.{battery}{path.suffix}") if battery else path


def owner_of_file(path: Path | None, params: Params) -> str | None:
    """The battery that `file_of` has named a file for."""
    return next((name for name in params.batteries if path and path.stem.endswith(f".{name}")), None)


class Fleet:
    """All of `batteries`, or those of one market, or one of them. A market without any has `battery`.

    books: one for each battery. is_single: whether the files and the output are shaped as for one battery.
    """

    def __init__(self, params: Params, market: str | None, battery: str | None) -> None:
        self.books: list[Book] = []
        self.is_single = battery is not None
        self._outputs: dict[Book, str] = {}
        self.failures: list[Exception] = []
        if battery is not None:
            choose(params.batteries, battery, "--battery (each is a key of `batteries` in params.yaml)")
        for name in [battery] if battery else params.batteries:
            with self.serving(Book("", name)):
                self.books.append(Book(params.market_of(name), name))
        if battery and market not in (None, self.books[0].market):
            raise InputError(f"--market: the battery {battery} is in {self.books[0].market}, not in {market}.")
        self.books = [book for book in self.books if market in (None, book.market)]
        if not self.books and not self.failures:
            self.books, self.is_single = [Book(market_named(params, market))], True

    @property
    def markets(self) -> list[str]:
        return list(dict.fromkeys(book.market for book in self.books))

    def refuse_for_several(self, *, batteries: Mapping[str, object], markets: Mapping[str, object]) -> None:
        """Refuse the options that describe one battery, or one market, if they are given for several."""
        for options, served, choice in ((batteries, self.books, "--battery"), (markets, self.markets, "--market")):
            for option, value in options.items():
                if value is not None and len(served) > 1:
                    raise InputError(f"{option}: holds for one {choice[2:]} only. Name that with {choice}.")

    def file(self, book: Book, path: Path) -> Path:
        return path if self.is_single else file_of(book.battery, path)

    def say(self, book: Book, line: str) -> None:
        """A line on standard error. Among several batteries, a warning or a note says whose it is."""
        kind, _, sentence = line.partition(": ")
        is_labelled = kind in ("Warning", "Note") and not self.is_single
        say(f"{kind}: {book.battery or book.market}: {sentence}" if is_labelled else line)

    @contextmanager
    def serving(self, book: Book) -> Iterator[None]:
        """Around the work for one battery, or for one market. Among several, a failure is said and the rest go on."""
        try:
            with errors_of_battery(book.battery):
                yield
        except Exception as error:
            if self.is_single:
                raise
            self.failures.append(error)
            say(f"error: {book.battery or book.market}: {failure_in_words(error).removeprefix(f'{book.market}: ')}")

    def add_output(self, book: Book, text: str) -> None:
        if self.is_single:
            sys.stdout.write(text)
        else:
            self._outputs[book] = text

    def _as_one_csv(self) -> str:
        tables = [pd.read_csv(io.StringIO(text), dtype=str, na_filter=False) for text in self._outputs.values()]
        return pd.concat(tables).to_csv(index=False, lineterminator="\n")

    def finish(self, output: str) -> None:
        """Print the batteries' outputs as one, in that format. It ends with the exit code 1 if any has failed."""
        if output == "table" or not self._outputs:
            sys.stdout.write("\n\n".join(self._outputs.values()))
        elif output == "json":
            contents = {book.battery or f"({book.market})": json.loads(text) for book, text in self._outputs.items()}
            print(json.dumps({"batteries": contents}, indent=2))
        else:
            sys.stdout.write(self._as_one_csv())
        if self.failures:
            raise Failed(self.failures)


def one_market(
    params: Params,
    name: str,
    *,
    model: str | None = None,
    hierarchy: str | None = None,
    resolution: int | None = None,
    price_limits: tuple[float, float] | None = None,
) -> Params:
    """A project's settings for one market with its neighbours, one model and one hierarchy, with options applied."""
    market, model = params.market[name], model or params.models[0]
    if hierarchy:
        params.variant(hierarchy, "--hierarchy")
    if resolution is not None:
        choose(dict.fromkeys(["60", "15"]), str(resolution), "--resolution")
        market = market.model_copy(update={"resolution": resolution})
    if price_limits is not None:
        market = market.model_copy(update={"price_limits": tuple(price_limits)})
    neighbours = {other: params.market[other].model_copy(update={"neighbours": []}) for other in market.neighbours}
    chosen = {
        "markets": [name],
        "models": [model],
        "hierarchies": [hierarchy or featured_hierarchy(params.hierarchies)],
        "market": {name: market, **neighbours},
        "backtest": {name: choose(params.backtest, name, "--market (its window is under `backtest:`)")},
        "model": {model: with_members(choose(params.model, model, "--model"), params.model)},
        "report": ReportParams(),
    }
    return params.model_copy(update=chosen)
