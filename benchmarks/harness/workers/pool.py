"""Host processes, lent to the threads that have work for them."""

import os
import subprocess
import sys
import threading
from multiprocessing.connection import Pipe
from pathlib import Path
from typing import Self

from benchmarks.errors import UsageError
from benchmarks.harness.workers.jobs import Work
from benchmarks.plugins.outcome import Outcome

# One thread in every worker: times are comparable, and sums do not depend on n_jobs.
THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
ATTEMPTS = 3


class _HostProcess:
    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        environment = {
            **os.environ,
            **dict.fromkeys(THREAD_VARIABLES, "1"),
            "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        }
        with theirs:
            # In a session of its own, Ctrl-C reaches only us, and we stop it in good order.
            self.process = subprocess.Popen(
                [sys.executable, "-Pum", "benchmarks.harness.workers.host", str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=2,  # what a fitter prints is no part of our output
                env=environment,
                start_new_session=True,
            )

    def stop(self) -> None:
        self.process.terminate()
        try:
            self.process.wait(5)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


class HostPool:
    """Starts hosts as they are needed. Safe to use from many threads."""

    def __init__(self) -> None:
        if not hasattr(os, "fork"):
            raise UsageError("Sweeps and checks need Linux or macOS. On Windows, use WSL.")
        self._lock = threading.Lock()
        self._idle: list[_HostProcess] = []
        self._busy: set[_HostProcess] = set()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._closed = True
            busy = list(self._busy)
        for host in (*busy, *self._idle):
            host.process.terminate()
        for host in busy:
            host.stop()  # the thread that has it closes its connection
        self.stop_idle()

    def start(self, count: int) -> None:
        """Have this many hosts do their imports while the first one is at work."""
        with self._lock:
            while len(self._idle) + len(self._busy) < count:
                self._idle.insert(0, _HostProcess())

    def stop_idle(self) -> None:
        with self._lock:
            idle, self._idle = self._idle, []
        for host in idle:
            host.stop()
            host.connection.close()

    def perform(self, work: Work) -> list[Outcome]:
        for _ in range(ATTEMPTS):
            host = self._borrow()
            reply = None
            try:
                host.connection.send(work)
                reply = host.connection.recv()
            except (EOFError, OSError):
                continue
            finally:
                self._give_back(host, usable=reply is not None)
            if isinstance(reply, UsageError):
                raise reply
            return reply
        raise UsageError(
            f"A worker process ended {ATTEMPTS} times on the same trials, last with status "
            f"{host.process.returncode}. If memory ran out, lower n_jobs or n."
        )

    def _borrow(self) -> _HostProcess:
        with self._lock:
            if self._closed:
                raise RuntimeError("The pool is closed.")
            host = self._idle.pop() if self._idle else _HostProcess()
            self._busy.add(host)
        if host.process.poll() is None:
            return host
        self._give_back(host, usable=False)  # it tired of waiting
        return self._borrow()

    def _give_back(self, host: _HostProcess, *, usable: bool) -> None:
        with self._lock:
            self._busy.discard(host)
            if usable and not self._closed:
                self._idle.append(host)
                return
        host.stop()
        host.connection.close()
