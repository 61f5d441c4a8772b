"""The worker process: ``python -m benchmarks.harness.workers.host SOCKET``."""

import contextlib
import itertools
import signal
import sys
from multiprocessing.connection import Connection

import numpy as np

from benchmarks.errors import UsageError
from benchmarks.harness.workers.jobs import Job, Work
from benchmarks.harness.workers.sandbox import Orphaned, Sandbox
from benchmarks.plugins.outcome import Outcome
from benchmarks.plugins.portable import PortableFitter
from fitters.algebraic.frame import principal_frame
from fitters.points import as_points
from reports.folder.packing import packed
from simulation import Scenario, simulate

# A Dask worker outlives a client that was killed; its hosts should not. The pool starts new ones.
IDLE_SECONDS = 300


class Host:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._sandboxes: dict[str, Sandbox] = {}
        self._checked: set[tuple[str, str]] = set()

    def serve(self) -> None:
        try:
            while self._connection.poll(IDLE_SECONDS):
                work = self._connection.recv()
                try:
                    self._connection.send(self._perform(work))
                except UsageError as refusal:
                    self._connection.send(refusal)
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            for sandbox in self._sandboxes.values():
                sandbox.close()

    def _perform(self, work: Work) -> list[Outcome]:
        jobs = work.jobs()
        for job in jobs:
            self._check_code(job.code)
        outcomes: list[Outcome] = []
        for name, group in itertools.groupby(jobs, lambda job: job.code.sandbox):
            outcomes += self._run(name, list(group), work.timeout)
        # Added here, so that a fit that crashed has its truth too.
        return [
            outcome if job.truth is None else outcome._replace(packed_truth=packed(job.truth))
            for job, outcome in zip(jobs, outcomes, strict=True)
        ]

    def _run(self, name: str, jobs: list[Job], timeout: float) -> list[Outcome]:
        outcomes: list[Outcome] = []
        retried = set()
        while len(outcomes) < len(jobs):
            sandbox = self._sandbox(name)
            outcomes += sandbox.run(jobs[len(outcomes) :], timeout)
            if sandbox.exit_code is not None:
                self._sandboxes.pop(name).close()
            if sandbox.killed_from_outside and len(outcomes) not in retried:
                retried.add(len(outcomes))
                outcomes.pop()
        return outcomes

    def _sandbox(self, name: str) -> Sandbox:
        if name not in self._sandboxes:
            # Numba's first call is slow. Made here, it is inherited by every fork.
            principal_frame(as_points(np.vander(np.arange(5.0), 3)[:, :2]))
            others = [number for each in self._sandboxes.values() for number in each.descriptors]
            self._sandboxes[name] = Sandbox(self._connection.fileno(), others)
        return self._sandboxes[name]

    def _check_code(self, code: PortableFitter) -> None:
        if (code.name, code.fingerprint) not in self._checked:
            if not code.matches_installed_code():
                raise UsageError(
                    f"A worker has other code for the fitter '{code.name}' than this command. "
                    "Install the same version of ellipsoid-bench everywhere, and run again."
                )
            self._checked.add((code.name, code.fingerprint))


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    simulate(Scenario(tau=1))  # its late imports, while there is no work yet
    with contextlib.suppress(Orphaned, EOFError, ConnectionError):
        Host(Connection(int(sys.argv[1]))).serve()
