"""Check params.yaml, and write the stamps through which DVC sees code and libraries. It runs every time."""

from thief.artifacts.raw import make_raw_folder
from thief.params import load_params
from thief.project.risks import has_old_pipeline, warn_of_old_files
from thief.project.run import write_stamp
from thief.project.stamps import write_stamps
from thief.support.console import run_stage


def main() -> None:
    warn_of_old_files()
    # No later stage runs if this fails, so no command ever holds a name that a shell would act on.
    params = load_params()
    params.listed_variants()
    write_stamp()
    for market in params.markets:
        make_raw_folder(market, params.market[market].neighbours)
    if not has_old_pipeline():
        write_stamps(params)


if __name__ == "__main__":
    run_stage(main)
