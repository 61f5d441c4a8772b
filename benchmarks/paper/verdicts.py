"""Decide each claim from the results of one run."""

import math
from collections.abc import Mapping, Sequence
from enum import StrEnum
from pathlib import Path

import pandas as pd

from benchmarks.paper.measuring import measure, observations
from benchmarks.paper.plan import Claim, Criterion
from reports.folder.results import open_results
from reports.statistics.intervals import Estimate

_NOTHING = Estimate(math.nan, math.nan, math.nan)


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    NOT_REPRODUCED = "not reproduced"
    NOT_TESTABLE = "not testable here"


def judge(claims: Sequence[Claim], folders: Mapping[str, Path]) -> pd.DataFrame:
    """A row for each test of each claim. ``folders`` holds the steps that were run."""
    needed = {test.step for claim in claims for test in claim.tests}
    opened = {step: open_results(folder) for step, folder in folders.items() if step in needed}
    observed = {
        step: observations(results)
        for step, results in opened.items()
        if "skipped" not in results.manifest
    }
    rows = []
    for number, claim in enumerate(claims, start=1):
        estimates = [
            measure(test, observed[test.step]) if test.step in observed else None
            for test in claim.tests
        ]
        verdict, note = _decide(claim, estimates, observed)
        rows += [
            {
                "number": number,
                "claim": claim.claim,
                "source": claim.source,
                "verdict": verdict.value,
                "note": note,
                "figure": test.figure,
                "criterion": test.requirement,
                **(estimate or _NOTHING)._asdict(),
            }
            for test, estimate in zip(claim.tests, estimates, strict=True)
        ]
    return pd.DataFrame(rows)


def _decide(
    claim: Claim, estimates: Sequence[Estimate | None], observed: Mapping[str, pd.DataFrame]
) -> tuple[Verdict, str]:
    if claim.untestable:
        return Verdict.NOT_TESTABLE, claim.untestable
    found = [estimate for estimate in estimates if estimate is not None]
    if len(found) < len(estimates):
        return Verdict.NOT_TESTABLE, "This run lacks the data."
    for test in claim.tests:
        rows = observed[test.step]
        if claim.unless and rows.loc[rows["measure"] == claim.unless, "value"].any():
            return Verdict.NOT_TESTABLE, f"The data are {claim.unless}."

    outcomes = [_outcome(test, estimate) for test, estimate in zip(claim.tests, found, strict=True)]
    failed = [clear for holds, clear in outcomes if not holds]
    verdict = Verdict.NOT_REPRODUCED if failed else Verdict.REPRODUCED
    clear = any(failed) if failed else all(clear for _, clear in outcomes)
    return verdict, "" if clear else "Close: an interval crosses its limit."


def _outcome(test: Criterion, estimate: Estimate) -> tuple[bool, bool]:
    """Whether the test holds, and whether both ends of the interval say the same."""
    holds = test.holds(estimate.value)
    ends = [end for end in (estimate.low, estimate.high) if not math.isnan(end)]
    return holds, all(test.holds(end) == holds for end in ends)
