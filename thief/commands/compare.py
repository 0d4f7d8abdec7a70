"""`thief compare`: two runs side by side, with the evidence for each difference."""

from typing import Annotated

from typer import Argument

from thief.support.console import say


def compare(
    first: Annotated[str, Argument(metavar="A", help="A commit, branch, tag or DVC experiment, or `workspace`.")],
    second: Annotated[str, Argument(metavar="[B]", help="Another. Default: the workspace.")] = "workspace",
) -> None:
    """Compare two runs, and test their differences."""
    from thief.comparison.differences import changed_settings, compare_market
    from thief.comparison.runs import find_run
    from thief.comparison.text import METHOD, market_lines, settings_lines, wrapped

    runs = find_run(first), find_run(second)
    changed = changed_settings(*(run.settings() for run in runs))
    tables = [run.tables() for run in runs]
    for run in runs:
        if keys := run.settings_not_run():
            say(f"warning: {run.name}: its results are from before a change of {', '.join(keys)}. Run `dvc repro`.")
    lines = [*wrapped(f"A is {first}, and B is {second}."), *settings_lines(changed)]
    marks = [run.market_marks() for run in runs]
    for market in marks[0] | marks[1]:
        shown = " against ".join(dict.fromkeys(side[market] or "EUR" for side in marks if market in side))
        label = market if shown == "EUR" else f"{market} ({shown})"
        if all(market in side for side in marks):
            lines += ["", *market_lines(label, compare_market(market, *tables))]
        else:
            lines += ["", f"{label}: only in {'A' if market in marks[0] else 'B'}."]
    print("\n".join([*lines, "", *wrapped(METHOD)]))
