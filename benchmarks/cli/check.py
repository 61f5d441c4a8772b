"""``check``: whether a fitter behaves as a fitter should."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from benchmarks.cli.arguments import positive_number
from benchmarks.errors import UsageError
from reports.formatting.columns import aligned

if TYPE_CHECKING:
    from benchmarks.plugins.entrant import Entrant

RESULTS = {True: "pass", False: "FAIL", None: "not applicable"}


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="ellipsoid-bench check",
        description="Try a fitter for exact recovery, invariance, units, determinism, degenerate "
        "input and the dimensions that it supports. Exit status 1 if a check fails.",
    )
    parser.add_argument("target", metavar="FILE_OR_NAME", help="a plugin file, or a fitter's name")
    parser.add_argument("options", nargs="*", metavar="OPTION=VALUE", help="the fitter's options")
    parser.add_argument(
        "--timeout", type=positive_number, default=30, help="seconds a fit (default 30)"
    )
    given = parser.parse_intermixed_args(arguments)

    from benchmarks.harness.conformance.checks import run_checks
    from benchmarks.harness.conformance.examination import Examination
    from benchmarks.harness.workers.pool import HostPool

    entrants = _entrants(given.target, given.options)
    failures = 0
    with HostPool() as pool:
        for entrant in entrants:
            results = list(run_checks(Examination(entrant, pool, given.timeout)))
            print(entrant.label, *(f"{key}={value}" for key, value in entrant.options.items()))
            rows = [("", check, RESULTS[passed], detail) for check, passed, detail in results]
            print(*aligned(rows), "", sep="\n")
            failures += sum(result.passed is False for result in results)
    print(f"Checks that failed: {failures}." if failures else "Every check passed.")
    return 1 if failures else 0


def _entrants(target: str, settings: list[str]) -> list["Entrant"]:
    from benchmarks.harness.config.lineup import entrants_of
    from benchmarks.harness.config.overrides import parse_override
    from benchmarks.harness.config.schema import FitterEntry
    from benchmarks.plugins.catalog import open_catalog

    is_file = target.endswith(".py") or "/" in target
    catalog = open_catalog([Path(target).expanduser()] if is_file else [])
    if catalog.broken_files:
        raise UsageError(f"{target} has no fitter to check, for the reason above.")
    found = [catalog.lookup(name) for name in (catalog.files if is_file else [target])]
    options = {key: value for key, value, _ in map(parse_override, settings)}
    entrants = []
    for fitter in found:
        # In a file of several fitters, an option goes to those that have it.
        others = {key for each in found for key in each.defaults} - set(fitter.defaults)
        own = {key: value for key, value in options.items() if key not in others}
        entrants += entrants_of(FitterEntry(name=fitter.name, options=own), catalog)
    return entrants
