"""Spread work over hosts with joblib: on this machine, or on a Dask cluster."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import joblib

from benchmarks.harness.workers.jobs import Work
from benchmarks.harness.workers.pool import HostPool
from benchmarks.plugins.outcome import Outcome

AnyWork = TypeVar("AnyWork", bound=Work)
Receiver = Callable[[AnyWork, list[Outcome]], None]


class Executor:
    """joblib's threads only wait for hosts. Its own processes could not survive a crash."""

    def __init__(self, pool: HostPool, n_jobs: int) -> None:
        self._pool, self._n_jobs = pool, n_jobs

    def prepare(self) -> None:
        """Work is coming: let the workers start while it is planned."""
        self._pool.start(self._n_jobs)

    def run(self, works: Sequence[AnyWork], receive: Receiver[AnyWork]) -> None:
        """Call ``receive``, in this thread, as each piece of work finishes."""
        if works:
            settings = {"backend": "threading", "n_jobs": self._n_jobs}
            run_parallel(self._pool.perform, works, receive, **settings)


def count_jobs(n_jobs: int) -> int:
    """-1 is every core, -2 all but one, and so on."""
    return n_jobs if n_jobs > 0 else max(1, joblib.cpu_count() + 1 + n_jobs)


@contextmanager
def local_executor(n_jobs: int) -> Iterator[Executor]:
    with HostPool() as pool:
        yield Executor(pool, count_jobs(n_jobs))


def run_parallel(
    perform: Callable[[Work], list[Outcome]],
    works: Sequence[AnyWork],
    receive: Receiver[AnyWork],
    **settings: Any,
) -> None:
    parallel = joblib.Parallel(return_as="generator_unordered", batch_size=1, **settings)
    results = parallel(
        joblib.delayed(_numbered)(perform, number, work) for number, work in enumerate(works)
    )
    try:
        for number, outcomes in results:
            receive(works[number], outcomes)
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib remarks on the tasks that an error cancels
            results.close()


def _numbered(
    perform: Callable[[Work], list[Outcome]], number: int, work: Work
) -> tuple[int, list[Outcome]]:
    return number, perform(work)
