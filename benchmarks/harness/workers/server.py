"""The loop inside a sandbox: read jobs, and report each outcome as soon as it is known."""

import os
import pickle
import struct
import sys
from importlib.abc import MetaPathFinder
from multiprocessing.connection import Connection
from typing import Any

from benchmarks.errors import UsageError
from benchmarks.harness.workers.jobs import Job, timed_out
from benchmarks.harness.workers.scoring import TimedFitter
from benchmarks.plugins.outcome import Outcome, format_error
from benchmarks.plugins.portable import PortableFitter
from fitters.numerics.compiled import import_numba

import_numba()  # the guarded way, before the import below
from numba.core import event  # noqa: E402

# How long loading a plugin, or one compilation, may take.
PREPARATION_SECONDS = 900.0
LENGTH = struct.Struct("I")

# A number restarts the host's clock with that many seconds on it.
Message = Outcome | float | UsageError


class Server:
    def __init__(self, requests: Connection, replies: int) -> None:
        self._requests = requests
        self._replies = replies
        self._fitters: dict[tuple[str, str], TimedFitter] = {}
        self._warm: set[tuple[str, str, int]] = set()
        self._timeout = PREPARATION_SECONDS
        self._preparations = 0  # compilations and first imports so far
        self._depth = 0

    def serve(self) -> None:
        event.register("numba:compiler_lock", _CompilationWatch(self))
        sys.meta_path.insert(0, _ImportWatch(self))
        while True:
            try:
                jobs, self._timeout = self._requests.recv()
            except EOFError:
                return
            self.restart_clock()
            try:
                for job in jobs:
                    self._send(self._run(job))
            except UsageError as refusal:
                self._send(refusal)

    def pause_clock(self) -> None:
        self._depth += 1
        if self._depth == 1:
            self._send(PREPARATION_SECONDS)

    def resume_clock(self) -> None:
        self._depth -= 1
        self.note_preparation()

    def note_preparation(self) -> None:
        self._preparations += 1
        self.restart_clock()

    def restart_clock(self) -> None:
        if self._depth == 0:
            self._send(self._timeout)

    def _run(self, job: Job) -> Outcome:
        fitter = self._fitter(job.code)
        preparations = self._preparations
        outcome = fitter.run(job)
        if self._needs_warming(job) or self._preparations != preparations:
            self.restart_clock()
            outcome = fitter.run(job)  # the first was not a fair timing
        return timed_out(self._timeout) if outcome.seconds > self._timeout else outcome

    def _needs_warming(self, job: Job) -> bool:
        if not job.warm_up:
            return False
        setting = (job.code.name, repr(job.options), job.points.shape[1])
        cold = setting not in self._warm
        self._warm.add(setting)
        return cold

    def _fitter(self, code: PortableFitter) -> TimedFitter:
        key = (code.name, code.fingerprint)
        if key not in self._fitters:
            self.pause_clock()
            try:
                self._fitters[key] = TimedFitter(code.load())
            except (Exception, SystemExit) as error:
                raise UsageError(
                    f"A worker could not load the fitter '{code.name}'. Install what it needs on "
                    f"every worker.\n{format_error(error)}"
                ) from None
            finally:
                self.resume_clock()
        return self._fitters[key]

    def _send(self, message: Message) -> None:
        body = pickle.dumps(message)
        data = LENGTH.pack(len(body)) + body
        while data:
            data = data[os.write(self._replies, data) :]


class _CompilationWatch(event.Listener):
    """Numba holds its lock while it compiles or reads its cache."""

    def __init__(self, server: Server) -> None:
        self._server = server

    def on_start(self, started: Any) -> None:
        self._server.pause_clock()

    def on_end(self, ended: Any) -> None:
        self._server.resume_clock()


class _ImportWatch(MetaPathFinder):
    """Keeps a fitter's late imports off its clock. Finds nothing itself."""

    def __init__(self, server: Server) -> None:
        self._server = server
        self._seen: set[str] = set()
        self._process = os.getpid()

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> None:
        if fullname not in self._seen and os.getpid() == self._process:
            self._seen.add(fullname)
            self._server.note_preparation()
