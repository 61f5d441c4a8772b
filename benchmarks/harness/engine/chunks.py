"""The unit of work of a sweep: some trials of one cell, for some fitters."""

import random
from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.harness.config.cells import Cell
from benchmarks.harness.config.lineup import Variant
from benchmarks.harness.config.schema import Config, Kind
from benchmarks.harness.workers.jobs import Job


@dataclass(frozen=True)
class Chunk:
    config: Config
    cell_number: int
    cell: Cell
    trials: Sequence[int]
    variants: Sequence[Variant]
    keep_fits: bool = False

    @property
    def timeout(self) -> float:
        return self.config.time_limit

    @property
    def for_timing(self) -> bool:
        return self.config.kind is Kind.RUNTIME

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
        samples = {trial: self.cell.sample(self.config.seed, trial) for trial in self.trials}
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
