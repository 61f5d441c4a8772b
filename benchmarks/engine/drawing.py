"""Hand a finished folder to the statistics and the reports."""

from pathlib import Path


def draw_report(folder: Path) -> None:
    from benchmarks.analysis import analyse
    from reports.build import build_report

    analyse(folder)
    build_report(folder)


def print_closing(folder: Path) -> None:
    """The table of medians and failure rates, and where the files are."""
    from reports.terminal import print_summary

    print_summary(folder)
    print(f"\nResults: {folder}\nReport:  {folder / 'report.html'}")
