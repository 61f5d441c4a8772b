"""What a joblib worker does with a piece of work."""

import itertools
import logging
import os
from multiprocessing.synchronize import Lock

from benchmarks.harness.workers.following import follow
from benchmarks.harness.workers.jobs import Job, Work
from benchmarks.harness.workers.measuring import measured
from benchmarks.harness.workers.runner import Runner
from benchmarks.harness.workers.sandbox import Sandboxes
from benchmarks.plugins.outcome import Outcome
from fitters import PointsError
from fitters.algebraic.frame import principal_frame
from fitters.numerics.compiled import import_numba
from fitters.numerics.interpreter import compiled_only
from fitters.points import as_points

_runner: Runner | None = None  # in a worker that may be lost to a built-in fitter


def start_worker(command: int, makes_fits: bool, notice: Lock) -> None:
    """Runs once in each of the workers that the command with this process number starts."""
    global _runner
    follow(command)
    logging.getLogger("fitters").addFilter(
        lambda record: not record.getMessage().startswith("Compiling") or notice.acquire(False)
    )
    import_numba()
    if makes_fits:
        _runner = Runner(os.open(os.devnull, os.O_WRONLY), fatal=True)


@compiled_only()
def perform(work: Work, sandboxes: Sandboxes) -> list[Outcome]:
    jobs = work.jobs()
    outcomes: list[Outcome] = []
    for name, group in itertools.groupby(jobs, lambda job: job.code.sandbox):
        if name:
            outcomes += sandboxes.run(list(map(_screened, group)), work.timeout)
        elif _runner is not None:
            outcomes += _runner.run(list(group), work.timeout)
        else:
            outcomes += sandboxes.run(list(group), work.timeout)
    return measured(jobs, outcomes)


def _screened(job: Job) -> Job:
    """The test is compiled. Made here, it spares a plugin's sandbox most of its start."""
    try:
        principal_frame(as_points(job.points))
    except PointsError:
        return job
    return job._replace(screened=True)
