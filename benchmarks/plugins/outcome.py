"""The one way to run a fitter: whatever it returns or raises becomes an outcome with a status."""

import math
import os
import traceback
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

import fitters
from benchmarks.errors import NoFitError
from fitters import Ellipsoid, FailureReason, FitError, PointsError
from fitters.errors import OptionError

MAX_MESSAGE = 4000
# The frames between a command and a fitter's function, which say nothing of its fault.
_CALLERS = (
    f"{Path(__file__).parents[1]}{os.sep}",
    str(Path(fitters.__file__).with_name("fitter.py")),
)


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


class Outcome(NamedTuple):
    status: str
    offset_error: float = math.inf
    shape_error: float = math.inf
    seconds: float = math.nan
    at_bound: bool = False
    message: str | None = None
    fit: Ellipsoid | None = None
    surface_error: float = math.inf
    volume_ratio: float = math.nan
    # For the store, as `reports.folder.packing.packed` gives them.
    packed_fit: bytes | None = None
    packed_truth: bytes | None = None

    @property
    def gist(self) -> str:
        """The one line of the message that says most."""
        lines = (self.message or "").splitlines() or [""]
        return lines[-1] if lines[0].startswith("Traceback") else lines[0]

    def required_fit(self, fitter: str) -> Ellipsoid:
        """The fit, for a command that cannot go on without it."""
        if self.fit is not None:
            return self.fit
        if self.status == Status.UNUSABLE_POINTS:
            raise PointsError(self.message)
        if self.status in (Status.ERROR, Status.EXITED):
            raise NoFitError(f"Fitter '{fitter}' raised an exception.\n{self.message}")
        raise NoFitError(self.message)


def unmeasured(status: str, **fields: Any) -> Outcome:
    """An outcome that is no failure, and has no errors to give."""
    return Outcome(status, math.nan, math.nan, surface_error=math.nan, **fields)


def attempt(fit: Callable[[], Ellipsoid], *, ours: bool) -> Outcome:
    """An OptionError from code that is `ours` is the user's mistake, and passes through."""
    try:
        return unmeasured(Status.OK.value, fit=fit())
    except (Exception, SystemExit) as error:
        if ours and isinstance(error, OptionError):
            raise
        return failure(error)


def failure(error: BaseException) -> Outcome:
    match error:
        case FitError(reason=FailureReason.NOT_APPLICABLE):
            return unmeasured(NOT_APPLICABLE, message=storable(str(error)))
        case FitError():
            status, message = error.reason.value, str(error)
        case PointsError():
            status, message = Status.UNUSABLE_POINTS.value, str(error)
        case SystemExit():
            status, message = Status.EXITED.value, format_error(error)
        case _:
            status, message = Status.ERROR.value, format_error(error)
    return Outcome(status, message=storable(message))


def format_error(error: BaseException) -> str:
    """A traceback without the harness's own frames."""
    described = traceback.TracebackException.from_exception(error)
    described.stack[:] = [
        frame for frame in described.stack if not frame.filename.startswith((*_CALLERS, "<frozen"))
    ]
    return "".join(described.format()).strip()


def storable(message: str) -> str:
    """Valid UTF-8 of bounded length, with both ends of a long message."""
    if len(message) > MAX_MESSAGE:
        message = f"{message[: MAX_MESSAGE // 2]}\n[…]\n{message[-MAX_MESSAGE // 2 :]}"
    return message.encode(errors="backslashreplace").decode()
