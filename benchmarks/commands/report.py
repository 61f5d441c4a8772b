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

    from benchmarks.engine.drawing import draw_report, print_closing
    from benchmarks.store.finished import open_finished
    from benchmarks.store.lock import locked

    if open_finished(folder).manifest["kind"] == "paper":
        from benchmarks.commands.paper import print_verdicts
        from benchmarks.paper.run import draw_paper

        with locked(folder):
            draw_paper(folder)
        print_verdicts(folder)
        return 0
    with locked(folder):
        draw_report(folder)
    print_closing(folder)
    return 0
