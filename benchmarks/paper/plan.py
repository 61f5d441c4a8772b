"""The schema of conf/paper: what to run, and how each claim is decided."""

from dataclasses import dataclass, field
from typing import Literal

import yaml

from benchmarks.harness.config.files import CONF
from benchmarks.harness.config.typed import build

Extreme = Literal["max", "min"]


@dataclass(frozen=True)
class Step:
    name: str
    heading: str
    experiment: str | None = None  # if not the step's name
    overrides: list[str] = field(default_factory=list)
    takes: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Criterion:
    """One number from a step's results, and the range that it must lie in.

    The number is a statistic over trials for each subject and cell, perhaps divided by a rival's,
    then reduced over the cells and last over the subjects.
    """

    figure: str
    step: str
    values: list[str]  # columns of a sweep or measures of a study; each counts as further cells
    statistic: Literal["median", "mean"] = "median"
    exceeding: float | None = None  # count the values above this, instead of taking them
    of: list[str] = field(default_factory=lambda: ["*"])  # patterns of subjects
    without: list[str] = field(default_factory=list)
    against: list[str] = field(default_factory=list)
    rival: Extreme = "min"  # which of `against` divides
    where: dict[str, str | tuple[float, float]] = field(default_factory=dict)
    cells: Extreme = "max"
    subjects: Extreme = "max"
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None

    def __post_init__(self) -> None:
        if not self.requirement:
            raise ValueError(f"The test '{self.figure}' needs above, at_least or at_most.")

    @property
    def requirement(self) -> str:
        limits = {">": self.above, "≥": self.at_least, "≤": self.at_most}
        return " and ".join(f"{sign} {x:g}" for sign, x in limits.items() if x is not None)

    def holds(self, value: float) -> bool:
        return (
            (self.above is None or value > self.above)
            and (self.at_least is None or value >= self.at_least)
            and (self.at_most is None or value <= self.at_most)
        )


@dataclass(frozen=True)
class Claim:
    claim: str
    source: str
    tests: list[Criterion]
    untestable: str | None = None  # why no run can decide it
    unless: str | None = None  # a study's measure which, if set, says its data cannot decide it


@dataclass(frozen=True)
class Plan:
    steps: list[Step]
    claims: list[Claim]


def load_plan() -> Plan:
    values: dict[str, object] = {}
    for name in ("steps", "claims"):
        values |= yaml.safe_load((CONF / "paper" / f"{name}.yaml").read_text(encoding="utf-8"))
    return build(Plan, values)
