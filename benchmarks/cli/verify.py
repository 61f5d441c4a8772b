"""``verify``: rerun a sample of a folder's trials, and report the differences."""

import argparse
import secrets
from pathlib import Path

from benchmarks.cli.arguments import whole_number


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
    print(*found.lines(), sep="\n")
    return 1 if found.differences or stored.missing else 0
