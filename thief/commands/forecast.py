"""`thief forecast`: one day's prices and battery schedule."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from thief.commands.options import Market, Quiet, Wait
from thief.support.console import only_warnings, say
from thief.support.errors import InputError, choose, parse_day

if TYPE_CHECKING:
    from thief.bidding.files.nord_pool import Auction
    from thief.live.job import Job
    from thief.live.plan import Plan


def forecast(
    market: Market = None,
    model: Annotated[str | None, Option(help="A model in params.yaml. Default: the first in `models`.")] = None,
    hierarchy: Annotated[
        str | None,
        Option(help="A hierarchy, or base for no reconciliation. Default: spread if listed, or else the last one."),
    ] = None,
    day: Annotated[
        str | None,
        Option(
            "--date",
            metavar="YYYY-MM-DD",
            help="The delivery day. Default: tomorrow, or the day after if tomorrow's prices are already out.",
        ),
    ] = None,
    output: Annotated[str, Option("--format", metavar="table|csv|json", help="The output format.")] = "table",
    without: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Leave an input out, such as early_price. Repeatable.")
    ] = None,
    band_days: Annotated[
        int,
        Option(
            min=0,
            help="How many days of recent errors the 90% bands are built from. 0 skips the bands, which saves a second "
            "fit.",
        ),
    ] = 56,
    picture: Annotated[Path | None, Option(help="Also draw the forecast, to a .png, .svg or .pdf file.")] = None,
    require: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Stop if the day lacks this input. Repeatable.")
    ] = None,
    wait: Wait = 240,
    resolution: Annotated[
        int | None, Option(metavar="15|60", help="Minutes in a period. Default: the market's.")
    ] = None,
    start_soc: Annotated[
        float | None,
        Option(
            metavar="SHARE",
            help="The measured charge when the day starts, from 0 to 1. Default: what the recorded orders leave.",
        ),
    ] = None,
    record: Annotated[
        bool, Option(help="Record the forecast, so that `thief track` can score it. Turn this off for a trial.")
    ] = True,
    orders: Annotated[Path | None, Option(metavar="FILE", help="Write the orders to this CSV file.")] = None,
    auction: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Nord Pool's saved reply for the day's auction. With it, API requests are also written.",
        ),
    ] = None,
    portfolio: Annotated[
        str | None, Option(help="Your portfolio at Nord Pool. Default: the only one in the --auction file.")
    ] = None,
    area: Annotated[
        str | None, Option(help="Nord Pool's area code. Default: the zone's, or the only one in the --auction file.")
    ] = None,
    quiet: Quiet = False,
    days: Annotated[
        int | None,
        Option(metavar="1-7", help="Days to forecast. Only the first is bid. Default: the backtest's horizon."),
    ] = None,
    site: Annotated[
        Path | None,
        Option(metavar="FILE", help="A file with the site's limits and generation by time. Default: battery.site."),
    ] = None,
) -> None:
    """Print a day's prices, battery schedule and orders."""
    from thief.assets.charge import FROM_PARAMS, MEASURED
    from thief.bidding.files.nord_pool import read_auction
    from thief.live.formats import FORMATS
    from thief.live.job import Job, market_named, narrowed, site_of
    from thief.live.order_output import check_destination, set_aside_earlier_day
    from thief.params import load_params

    if orders:
        check_destination(orders)
        # First of all, so that no failure can leave them there.
        if not day:
            set_aside_earlier_day(orders)
    render = choose(FORMATS, output, "--format")
    if picture:
        choose(dict.fromkeys([".png", ".svg", ".pdf"]), picture.suffix.lower(), "--picture's ending")
    if auction and not orders:
        raise InputError("--auction: needs --orders FILE, as the request bodies are written beside that file.")
    if (portfolio or area) and not auction:
        raise InputError("--portfolio and --area: need --auction FILE, as they choose from that reply.")
    params = load_params()
    name = market_named(params, market)
    nord_pool = read_auction(auction, portfolio, area, params.market[name].zone) if auction else None
    params = narrowed(
        params,
        name,
        model=model,
        hierarchy=hierarchy,
        resolution=resolution,
        start_soc=start_soc,
        price_limits=nord_pool.limits if nord_pool else None,
        site=site,
    )
    # For the project's custom/ folder, as in the pipeline.
    sys.path.insert(0, str(Path.cwd()))
    delivery_day = parse_day(day, "--date") if day else None
    charge = FROM_PARAMS if start_soc is None else MEASURED
    job = Job(
        params,
        delivery_day,
        without or [],
        require or [],
        band_days,
        orders is not None,
        charge,
        days,
        site_of(params, name),
    )
    with only_warnings(quiet):
        plan = _run(job, wait, orders, nord_pool, picture, record=record)
        sys.stdout.write(render(plan))
        if output == "csv":
            lines = [plan.title, *plan.basis, plan.outlook, *plan.on_orders]
        else:
            lines = plan.cautions if output == "json" or quiet else []
        for line in lines:
            say(line)


def _run(
    job: "Job", wait: int, orders: Path | None, auction: "Auction | None", picture: Path | None, *, record: bool
) -> "Plan":
    """Make the plan, write its files, and record it."""
    from thief.live.day import refuse_closed_day
    from thief.live.order_output import order_files, remove_requests, set_aside_as, write_whole
    from thief.live.plan import data_for
    from thief.record.run import plan_with_new_notes, record_forecast, with_carried_charge

    data = data_for(job, wait=wait)
    job = with_carried_charge(job, data, set_aside_as(orders.resolve()) if orders else None)
    plan = plan_with_new_notes(data, job)
    # The auction may have closed during the fit.
    if job.must_be_in_time:
        refuse_closed_day(job.name, job.market, data, plan.day)
    files = order_files(orders, plan.bid, plan.currency, auction) if orders and plan.bid else {}
    if picture:
        from thief.live.picture import save_picture

        save_picture(plan, picture)
    write_whole(files)
    for path in files:
        say(f"Wrote {path}")
    if orders and not auction:
        remove_requests(orders)
    # Last of all that can fail, so that the record holds only what was printed.
    if record:
        record_forecast(plan, job, data)
    return plan
