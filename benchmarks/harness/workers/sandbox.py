"""A forked process that fits, seen from the host that watches it."""

import contextlib
import ctypes
import faulthandler
import os
import pickle
import resource
import select
import signal
import sys
import time
import traceback
from collections.abc import Iterable, Iterator
from multiprocessing.connection import Pipe
from typing import NoReturn

from benchmarks.errors import UsageError
from benchmarks.harness.workers.jobs import Job, timed_out
from benchmarks.harness.workers.server import LENGTH, PREPARATION_SECONDS, Message, Server
from benchmarks.plugins.outcome import Outcome, Status, storable

# Reading at this interval takes many outcomes at a time; waking for each costs as much as a fit.
READ_INTERVAL = 0.002
# Allowed beyond the timeout, for checking and scoring the fit.
GRACE_SECONDS = 0.5
# These come from outside the fitter: from a person, a batch system or lack of memory.
OUTSIDE_SIGNALS = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
_PR_SET_PDEATHSIG = 1


class Orphaned(Exception):
    """The host's parent has gone."""


class Sandbox:
    """Lives until a job kills it or overruns. ``exit_code`` is then set."""

    def __init__(self, lifeline: int, inherited: Iterable[int]) -> None:
        """``lifeline`` turns readable when the host should stop. The child closes ``inherited``."""
        their_requests, self._requests = Pipe(duplex=False)
        self._replies, their_replies = os.pipe()
        self._traces, their_traces = os.pipe()
        self._lifeline = lifeline
        self._unread = bytearray()
        self.exit_code: int | None = None
        self._pid = os.fork()
        if self._pid == 0:
            for descriptor in (lifeline, *inherited, *self.descriptors):
                os.close(descriptor)
            _serve(Server(their_requests, their_replies), their_traces)
        their_requests.close()
        os.close(their_replies)
        os.close(their_traces)
        os.set_blocking(self._traces, False)

    @property
    def descriptors(self) -> tuple[int, ...]:
        return self._requests.fileno(), self._replies, self._traces

    @property
    def killed_from_outside(self) -> bool:
        return self.exit_code is not None and -self.exit_code in OUTSIDE_SIGNALS

    def run(self, jobs: list[Job], timeout: float) -> list[Outcome]:
        """The jobs' outcomes in order, up to and including one that ends the sandbox."""
        with contextlib.suppress(BrokenPipeError):  # its death is noticed below
            self._requests.send((jobs, timeout))
        outcomes: list[Outcome] = []
        deadline = time.monotonic() + PREPARATION_SECONDS
        while len(outcomes) < len(jobs):
            ended = self._has_ended()
            messages = list(self._read())
            for message in messages:
                if isinstance(message, UsageError):
                    raise message
                if isinstance(message, Outcome):
                    outcomes.append(message)
            if messages:
                allowed = messages[-1] if isinstance(messages[-1], float) else timeout
                deadline = time.monotonic() + allowed + GRACE_SECONDS
            elif ended:
                return [*outcomes, self._cause_of_death()]
            elif time.monotonic() > deadline:
                return [*outcomes, timed_out(timeout, self._abort())]
        return outcomes

    def close(self) -> None:
        """End the process and any that the fitter started."""
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._pid, signal.SIGKILL)
        if self.exit_code is None:
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
        self._requests.close()
        os.close(self._replies)
        os.close(self._traces)

    def _has_ended(self) -> bool:
        if self.exit_code is None:
            pid, status = os.waitpid(self._pid, os.WNOHANG)
            if pid:
                self.exit_code = os.waitstatus_to_exitcode(status)
        return self.exit_code is not None

    def _read(self) -> Iterator[Message]:
        time.sleep(READ_INTERVAL)
        ready, _, _ = select.select([self._replies, self._lifeline], [], [], 0.05)
        if self._lifeline in ready:
            raise Orphaned
        while ready and (data := os.read(self._replies, 1 << 20)):
            self._unread += data
            ready = select.select([self._replies], [], [], 0)[0] if len(data) > 4096 else []
        while len(self._unread) >= LENGTH.size:
            end = LENGTH.size + LENGTH.unpack_from(self._unread)[0]
            if len(self._unread) < end:
                return
            yield pickle.loads(self._unread[LENGTH.size : end])
            del self._unread[:end]

    def _cause_of_death(self) -> Outcome:
        assert self.exit_code is not None
        if self.exit_code >= 0:
            message = f"The fitter ended its process with exit status {self.exit_code}."
            return Outcome(Status.EXITED.value, message=message)
        cause = f"signal {-self.exit_code} ({signal.strsignal(-self.exit_code)})"
        message = f"The fitter's process died of {cause}.\n{self._trace()}"
        return Outcome(Status.CRASHED.value, message=message.strip())

    def _abort(self) -> str:
        """Stop a hung fit, by a signal that first has it write where it was."""
        os.kill(self._pid, signal.SIGABRT)
        patience = time.monotonic() + 1
        while not self._has_ended():
            if time.monotonic() > patience:
                os.kill(self._pid, signal.SIGKILL)
            time.sleep(READ_INTERVAL)
        self.exit_code = -signal.SIGABRT  # ours, even if it took SIGKILL
        return self._trace()

    def _trace(self) -> str:
        """The fitter's part of the stack that faulthandler wrote."""
        try:
            lines = os.read(self._traces, 1 << 16).decode(errors="replace").splitlines()
        except BlockingIOError:
            return ""
        frames = []
        for line in (line for line in lines if line.startswith("  File")):
            if "scoring.py" in line:
                break
            frames.append(line)
        heading = ["Traceback (most recent call last):"] if frames else []
        return storable("\n".join([*heading, *reversed(frames)]))


def _serve(server: Server, traces: int) -> NoReturn:
    try:
        os.setpgid(0, 0)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        faulthandler.enable(traces, all_threads=False)
        if sys.platform == "linux":  # for a host that is killed before it can clean up
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        server.serve()
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)  # never return into the host's code
