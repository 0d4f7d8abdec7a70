"""`thief forecast`: one day's prices and battery schedule."""

import sys
from datetime import date
from pathlib import Path
from typing import Annotated

from typer import Option

from thief.console import say
from thief.errors import InputError, choose


def _parse_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise InputError(f"--date: '{text}' is not a date. Write it as YYYY-MM-DD.") from None
    if not 2000 <= day.year < 2200:
        raise InputError(f"--date: {day} is outside any market's data. Check the year.")
    return day


def forecast(
    market: Annotated[str | None, Option(help="A market in params.yaml. Default: the only one in `markets`.")] = None,
    model: Annotated[str | None, Option(help="A model in params.yaml. Default: the first in `models`.")] = None,
    hierarchy: Annotated[str | None, Option(help="Default: spread if it is listed, or else the last listed.")] = None,
    day: Annotated[
        str | None,
        Option("--date", metavar="YYYY-MM-DD", help="Default: tomorrow, or once its prices are out the day after."),
    ] = None,
    output: Annotated[str, Option("--format", metavar="table|csv|json", help="How to print it.")] = "table",
    without: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Leave an input out, such as early_price. Repeatable.")
    ] = None,
    band_days: Annotated[
        int, Option(min=0, help="Days of recent errors behind the 90% bands. 0 skips them, and a second fit.")
    ] = 56,
    picture: Annotated[Path | None, Option(help="Also draw it, to a .png, .svg or .pdf file.")] = None,
    require: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Stop if the day lacks this input. Repeatable.")
    ] = None,
    wait: Annotated[
        int, Option(min=1, max=86_400, metavar="SECONDS", help="Time for downloads. Then it uses what it has.")
    ] = 240,
) -> None:
    """Print a day's prices, battery schedule, expected profit and risk. Run it inside a project."""
    from thief.live.formats import FORMATS
    from thief.live.plan import plan_day
    from thief.params import load_params

    render = choose(FORMATS, output, "--format")
    if picture:
        choose(dict.fromkeys([".png", ".svg", ".pdf"]), picture.suffix.lower(), "--picture's ending")
    params = load_params()
    # For the project's custom/ folder, as in the pipeline.
    sys.path.insert(0, str(Path.cwd()))
    chosen = _parse_day(day) if day else None
    plan = plan_day(
        params,
        market,
        model=model,
        hierarchy=hierarchy,
        day=chosen,
        without=without or [],
        band_days=band_days,
        require=require or [],
        wait=wait,
    )
    if picture:
        from thief.live.picture import save_picture

        save_picture(plan, picture)
    sys.stdout.write(render(plan))
    if output == "csv":
        say("\n".join([plan.title, *plan.basis, plan.outlook]))
    elif output == "json":
        for warning in plan.warnings:
            say(f"Warning: {warning}")
