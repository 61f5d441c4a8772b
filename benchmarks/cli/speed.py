"""``speed``: CTEF against the authors' package, or every fitter on very many points."""

import argparse
from collections.abc import Iterator

from benchmarks.cli.arguments import whole_number
from reports.formatting.columns import aligned

PAPER_FITTERS = ("ctef", "sod", "fc", "book", "taubin", "hes", "cadmm")


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="ellipsoid-bench speed",
        description="Time CTEF beside the authors' ctef package, on one thread. "
        "Keep the machine otherwise idle.",
    )
    parser.add_argument("--seed", type=whole_number(0), default=0)
    parser.add_argument(
        "--trials", type=whole_number(1), default=30, help="point sets of each size"
    )
    parser.add_argument("--rounds", type=whole_number(1), default=3, help="times each is measured")
    parser.add_argument(
        "--scaling",
        type=whole_number(10_000),
        nargs="?",
        const=10_000_000,
        metavar="N",
        help="instead, measure time and memory on up to N 3-D points (default: ten million)",
    )
    parser.add_argument("--fitters", nargs="+", default=PAPER_FITTERS, help="for --scaling")
    options = parser.parse_args(arguments)

    import scipy.linalg  # noqa: F401  (its BLAS must be loaded before it can be limited)
    from threadpoolctl import threadpool_limits

    from benchmarks.harness.store.environment import cpu_model

    with threadpool_limits(1):
        for line in _scaling(options) if options.scaling else _speedups(options):
            print(line, flush=True)
    print(f"\nOne thread of {cpu_model()}.")
    return 0


def _speedups(options: argparse.Namespace) -> Iterator[str]:
    from benchmarks.tools.speed.speedup import SCENARIOS, measure_speedup

    for scenario in SCENARIOS:
        found = measure_speedup(
            scenario, seed=options.seed, trials=options.trials, rounds=options.rounds
        )
        yield (
            f"p = {scenario.p:2}, n = {scenario.n:4}:"
            f"  ctef package {found.their_seconds * 1e3:6.1f} ms,"
            f"  ours {found.our_seconds * 1e6:6.1f} µs,"
            f"  {found.their_seconds / found.our_seconds:,.0f} times as fast"
            f" ({found.ratios.min():,.0f} to {found.ratios.max():,.0f} over the rounds)"
        )


def _scaling(options: argparse.Namespace) -> Iterator[str]:
    from benchmarks.tools.speed.scaling import seconds_and_memory
    from fitters.registry import lookup
    from simulation import Scenario, simulate

    names = [lookup(name).name for name in options.fitters]
    points = simulate(Scenario(n=options.scaling), seed=options.seed).points
    rows = [["fitter", "n", "seconds", "ns a point", "extra memory / input"]]
    for name in names:
        for n in (len(points) // 100, len(points) // 10, len(points)):
            seconds, memory = seconds_and_memory(points[:n], name)
            share = memory / points[:n].nbytes
            rows.append(
                [name, f"{n:,}", f"{seconds:.3f}", f"{seconds / n * 1e9:.1f}", f"{share:.5f}"]
            )
    yield from aligned(rows, right=range(1, 5))
