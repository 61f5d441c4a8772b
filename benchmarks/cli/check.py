"""``check``: whether a fitter behaves as a fitter should."""

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING

from benchmarks.errors import UsageError
from reports.formatting.columns import aligned

if TYPE_CHECKING:
    from benchmarks.harness.config.lineup import Contender

RESULTS = {True: "pass", False: "FAIL", None: "not applicable"}


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="ellipsoid-bench check",
        description="Try a fitter for exact recovery, invariance, units, determinism, degenerate "
        "input and the dimensions that it supports. Exit status 1 if a check fails.",
    )
    parser.add_argument("target", metavar="FILE_OR_NAME", help="a plugin file, or a fitter's name")
    parser.add_argument("options", nargs="*", metavar="OPTION=VALUE", help="the fitter's options")
    parser.add_argument("--timeout", type=float, default=30, help="seconds a fit (default 30)")
    given = parser.parse_intermixed_args(arguments)
    if not 0 < given.timeout < math.inf:
        raise UsageError(f"--timeout must be a positive number, not {given.timeout:g}.")

    from benchmarks.harness.conformance.checks import run_checks
    from benchmarks.harness.conformance.subject import Subject
    from benchmarks.harness.workers.pool import HostPool

    contenders = _contenders(given.target, given.options)
    failures = 0
    with HostPool() as pool:
        for variant, contender in ((v, each) for each in contenders for v in each.variants):
            subject = Subject(variant.code, variant.options, pool, given.timeout)
            verdicts = list(run_checks(subject, contender.fitter.dimensions))
            print(variant.label, *(f"{key}={value}" for key, value in variant.options.items()))
            rows = [("", check, RESULTS[ok], detail) for check, ok, detail in verdicts]
            print(*aligned(rows), "", sep="\n")
            failures += sum(verdict.passed is False for verdict in verdicts)
    print(f"Checks that failed: {failures}." if failures else "Every check passed.")
    return 1 if failures else 0


def _contenders(target: str, settings: list[str]) -> list["Contender"]:
    from benchmarks.harness.config.lineup import Contender
    from benchmarks.harness.config.overrides import parse_override
    from benchmarks.plugins.catalog import open_catalog

    is_file = target.endswith(".py") or "/" in target
    catalog = open_catalog([Path(target).expanduser()] if is_file else [])
    if catalog.broken_files:
        raise UsageError(f"{target} has no fitter to check, for the reason above.")
    found = [catalog.lookup(name) for name in (catalog.files if is_file else [target])]
    options = {key: value for key, value, _ in map(parse_override, settings)}
    contenders = []
    for fitter in found:
        # In a file of several fitters, an option goes to those that have it.
        others = {key for each in found for key in each.defaults} - set(fitter.defaults)
        own = {key: value for key, value in options.items() if key not in others}
        contenders.append(Contender(fitter.name, fitter, catalog.portable(fitter), own))
        contenders[-1].check()
    return contenders
