"""What the engine gives a study, and how a study declines to run."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.config.lineup import Contender


@dataclass(frozen=True, kw_only=True)
class StudyContext:
    folder: Path  # the results folder; its sub-folder "study" exists and is empty
    seed: int
    trials: int
    n_jobs: int  # at least 1
    fitters: Sequence[Contender]  # each has label, name, options and fit(points)

    @property
    def data_folder(self) -> Path:
        return self.folder / "study"


class StudySkipped(Exception):
    """The study's data cannot be had. The message tells the user how to get it."""
