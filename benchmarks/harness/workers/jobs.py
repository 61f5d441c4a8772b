"""What is sent to a worker and what comes back."""

import math
from collections.abc import Mapping
from enum import StrEnum
from typing import Any, NamedTuple, Protocol

from benchmarks.plugins.portable import PortableFitter
from fitters import Ellipsoid, FailureReason
from fitters.arrays import Array


class Status(StrEnum):
    """A row's status is one of these, or one of ``fitters.FailureReason``."""

    OK = "ok"
    UNUSABLE_POINTS = "unusable_points"
    ERROR = "error"
    EXITED = "exited"
    CRASHED = "crashed"
    TIMEOUT = "timeout"
    GIVEN_UP = "given_up"


NOT_APPLICABLE = FailureReason.NOT_APPLICABLE.value
FATAL = (Status.EXITED, Status.CRASHED, Status.TIMEOUT)
# Faults in a fitter's code, unlike a fit that honestly found no ellipsoid.
BUGS = (*FATAL, Status.ERROR, FailureReason.INVALID_RESULT, FailureReason.MODIFIED_INPUT)


class Job(NamedTuple):
    """One fit."""

    code: PortableFitter
    options: Mapping[str, Any]
    points: Array
    truth: Ellipsoid | None = None  # without it, no errors are measured
    keep_fit: bool = False
    seeded: bool = False  # seed the global random generators from the points
    warm_up: bool = False  # fit once untimed, if the sandbox has not yet done so for this p


class Outcome(NamedTuple):
    status: str
    offset_error: float = math.inf
    shape_error: float = math.inf
    seconds: float = math.nan
    at_bound: bool = False
    message: str | None = None
    fit: Ellipsoid | None = None

    @property
    def gist(self) -> str:
        """The one line of the message that says most."""
        lines = (self.message or "").splitlines() or [""]
        return lines[-1] if lines[0].startswith("Traceback") else lines[0]


class Work(Protocol):
    """A request to a host, which replies with an outcome for each job."""

    @property
    def timeout(self) -> float: ...

    def jobs(self) -> list[Job]: ...


class Batch(NamedTuple):
    """Work on points that the caller already has."""

    given: list[Job]
    timeout: float

    def jobs(self) -> list[Job]:
        return self.given


def timed_out(timeout: float, trace: str = "") -> Outcome:
    message = f"No answer within timeout={timeout:g} seconds.\n{trace}"
    return Outcome(Status.TIMEOUT.value, seconds=timeout, message=message.strip())
