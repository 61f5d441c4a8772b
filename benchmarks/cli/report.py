"""``report``: redraw a results folder. Fits nothing."""

import argparse
from pathlib import Path


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="ellipsoid-bench report",
        description="Redraw the summary, figures, tables and page from the stored rows.",
    )
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder that `run` printed")
    folder = parser.parse_args(arguments).folder

    from benchmarks.harness.store.lock import locked
    from reports.build import build_report
    from reports.chapters.terminal import print_summary
    from reports.folder.results import open_finished
    from reports.paper import build_paper_report
    from reports.suite import build_suite_report

    kind = open_finished(folder).manifest["kind"]
    of_many_runs = {"paper": build_paper_report, "suite": build_suite_report}
    with locked(folder):
        of_many_runs.get(kind, build_report)(folder)
    print_summary(folder)
    return 0
