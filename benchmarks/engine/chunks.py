"""The unit of work of a sweep: some trials of one cell, for some fitters."""

import random
from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.config.cells import Cell
from benchmarks.config.lineup import Variant
from benchmarks.workers.jobs import Job


@dataclass(frozen=True, kw_only=True)
class Chunk:
    cell_number: int
    cell: Cell
    seed: int
    trials: Sequence[int]
    variants: Sequence[Variant]
    timeout: float
    for_timing: bool = False
    keep_fits: bool = False

    def order(self) -> list[tuple[int, Variant]]:
        """The trial and the variant of each job."""
        if not self.for_timing:
            pairs = [(trial, variant) for variant in self.variants for trial in self.trials]
            return sorted(pairs, key=lambda pair: pair[1].code.sandbox)
        # Interleaved, so that drift in the machine's speed falls on all alike, and shuffled,
        # so that none always finds the caches as the same other one left them.
        return [
            (trial, variant)
            for trial in self.trials
            for variant in random.Random(trial).sample(self.variants, len(self.variants))
        ]

    def jobs(self) -> list[Job]:
        samples = {trial: self.cell.sample(self.seed, trial) for trial in self.trials}
        return [
            Job(
                variant.code,
                variant.options,
                samples[trial].points,
                samples[trial].truth,
                keep_fit=self.keep_fits,
                seeded=not variant.code.trusted,
                warm_up=self.for_timing,
            )
            for trial, variant in self.order()
        ]
