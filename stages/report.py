"""Write reports/index.html, with its figures and tables."""

from thief.artifacts import paths
from thief.artifacts.files import atomic
from thief.params import load_params
from thief.report.commit import commit_of
from thief.report.files import read_study
from thief.report.page import render_report
from thief.support.console import run_stage, say


def main() -> None:
    for name, content in render_report(read_study(load_params()), commit_of).items():
        with atomic(paths.REPORTS / name) as partial:
            partial.write_bytes(content)
    say(f"The report is {paths.REPORTS / 'index.html'}")


if __name__ == "__main__":
    run_stage(main)
