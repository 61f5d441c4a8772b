"""``speed``: CTEF against the authors' package, or every fitter on very many points."""

import argparse

from benchmarks.cli.arguments import whole_number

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
    from benchmarks.tools.speed import scaling, speedups

    with threadpool_limits(1):
        if options.scaling:
            print(*scaling(options.fitters, options.scaling, seed=options.seed), sep="\n")
        else:
            for line in speedups(seed=options.seed, trials=options.trials, rounds=options.rounds):
                print(line, flush=True)
    print(f"\nOne thread of {cpu_model()}.")
    return 0
