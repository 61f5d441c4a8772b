"""``verify``: rerun a sample of a folder's trials, and report the differences."""

import argparse
import secrets
from pathlib import Path
from typing import TYPE_CHECKING

from benchmarks.cli.arguments import whole_number
from reports.formatting.columns import aligned

if TYPE_CHECKING:
    from benchmarks.harness.engine.reopen import Reopened
    from benchmarks.harness.engine.verify import Verification
    from benchmarks.plugins.outcome import Outcome


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="ellipsoid-bench verify",
        description="Rerun a sample of trials and compare them with the stored rows. "
        "This runs the plugin files that the folder's config names. It changes nothing.",
    )
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder that `run` printed")
    parser.add_argument(
        "--trials", type=whole_number(1), default=50, help="in each cell (default 50)"
    )
    parser.add_argument(
        "--seed", type=whole_number(0), help="picks the sample (default: a new one each time)"
    )
    parser.add_argument("--n-jobs", type=int, default=-1, help="workers (default: every core)")
    given = parser.parse_args(arguments)
    seed = secrets.randbelow(10**6) if given.seed is None else given.seed

    from benchmarks.harness.engine.reopen import reopen
    from benchmarks.harness.engine.verify import verify
    from benchmarks.harness.workers.executors import local_executor

    stored = reopen(given.folder)
    with local_executor(given.n_jobs) as executor:
        found = verify(stored, executor, trials=given.trials, seed=seed)
    count = min(given.trials, stored.config.trials)
    print(f"{count} of {stored.config.trials} trials in each cell (--seed {seed})\n")
    _print_findings(stored, found)
    return 1 if found.differences or stored.missing else 0


def _print_findings(stored: "Reopened", found: "Verification") -> None:
    from benchmarks.harness.engine.verify import Agreement

    heading = ["fitter", *(agreement.value for agreement in Agreement)]
    rows = [
        [label, *(counts[each] for each in Agreement)] for label, counts in found.counts.items()
    ]
    print(*aligned([heading, *rows]), "", sep="\n")
    for difference in found.differences:
        cell = stored.grid.cell_values(stored.grid.cells[difference.cell_number])
        place = [*(f"{key}={cell[key]}" for key in stored.grid.swept), f"trial {difference.trial}"]
        print(f"{difference.label}, {', '.join(place)}")
        print(f"  stored: {_describe(difference.stored)}\n  rerun:  {_describe(difference.rerun)}")
    if stored.changed:
        print(f"The code has changed since the run for: {', '.join(stored.changed)}.")
    if stored.missing:
        print(f"Not verified, since they cannot be loaded: {', '.join(stored.missing)}.")
    different = sum(counts[Agreement.DIFFERENT] for counts in found.counts.values())
    print(f"Rows that differ: {different}." if different else "No rerun fit differs from its row.")


def _describe(outcome: "Outcome | None") -> str:
    if outcome is None:
        return "no row, or more than one"
    return f"{outcome.status}, offset {outcome.offset_error:.9g}, shape {outcome.shape_error:.9g}"
