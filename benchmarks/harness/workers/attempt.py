"""One fit inside a sandbox: time it, score it, and give whatever it raises a status."""

import dataclasses
import functools
import math
import random
import time
import traceback
import zlib
from pathlib import Path
from typing import Any

import numpy as np

import fitters
from benchmarks.errors import UsageError
from benchmarks.harness.workers.jobs import NOT_APPLICABLE, Job, Outcome, Status
from fitters import Ellipsoid, FailureReason, FitError, PointsError, offset_error, shape_error
from fitters.errors import OptionError
from fitters.fitter import Fitter

MAX_MESSAGE = 4000
_HARNESS_FILES = (__file__, str(Path(fitters.__file__).with_name("fitter.py")))


class TimedFitter:
    """Times the fitter's own function, so that the checks around a plugin do not count."""

    def __init__(self, fitter: Fitter) -> None:
        @functools.wraps(fitter.function)
        def timed(*arguments: Any, **options: Any) -> Ellipsoid:
            started = time.perf_counter()
            try:
                return fitter.function(*arguments, **options)
            finally:
                self._seconds = time.perf_counter() - started

        self._fitter = dataclasses.replace(fitter, function=timed)
        self._seconds = math.nan

    def attempt(self, job: Job) -> Outcome:
        self._seconds = math.nan
        if job.seeded:
            _seed_global_generators(job)
        try:
            return self._score(self._fitter.fit(job.points, job.options), job)
        except FitError as error:
            if error.reason == NOT_APPLICABLE:
                return Outcome(NOT_APPLICABLE, math.nan, math.nan)
            return self._failure(error.reason, str(error))
        except PointsError as error:
            return self._failure(Status.UNUSABLE_POINTS, str(error))
        except SystemExit as error:
            return self._failure(Status.EXITED, format_error(error))
        except BaseException as error:
            if isinstance(error, OptionError) and job.code.carrier is None:
                raise UsageError(str(error)) from None  # a built-in lacks its package here
            return self._failure(Status.ERROR, format_error(error))

    def _score(self, fit: Ellipsoid, job: Job) -> Outcome:
        errors = (math.nan, math.nan)
        if job.truth is not None:
            errors = offset_error(fit, job.truth), shape_error(fit, job.truth)
            if not math.isfinite(sum(errors)):
                message = "The ellipsoid is too large or too small for its errors to be measured."
                return self._failure(FailureReason.INVALID_RESULT, message)
        bounds = fit.diagnostics.get("active_bounds")
        at_bound = bool(len(bounds) if hasattr(bounds, "__len__") else bounds)  # type: ignore[arg-type]
        kept = _with_plain_diagnostics(fit) if job.keep_fit else None
        return Outcome(Status.OK.value, *errors, self._seconds, at_bound, None, kept)

    def _failure(self, status: Status | FailureReason, message: str) -> Outcome:
        return Outcome(status.value, seconds=self._seconds, message=storable(message))


def format_error(error: BaseException) -> str:
    """A traceback without the harness's own frames."""
    described = traceback.TracebackException.from_exception(error)
    described.stack[:] = [
        frame
        for frame in described.stack
        if frame.filename not in _HARNESS_FILES and not frame.filename.startswith("<frozen")
    ]
    return "".join(described.format()).strip()


def storable(message: str) -> str:
    """Valid UTF-8 of bounded length, with both ends of a long message."""
    if len(message) > MAX_MESSAGE:
        message = f"{message[: MAX_MESSAGE // 2]}\n[…]\n{message[-MAX_MESSAGE // 2 :]}"
    return message.encode(errors="backslashreplace").decode()


def _seed_global_generators(job: Job) -> None:
    """A plugin that draws from them then gives the same fit in any worker, in any order."""
    seed = zlib.crc32(job.points.tobytes())
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002


def _with_plain_diagnostics(fit: Ellipsoid) -> Ellipsoid:
    """Objects of a plugin's own classes could not be unpickled outside the sandbox."""
    if all(map(_is_plain, fit.diagnostics.values())):
        return fit
    plain = {
        str(key): value if _is_plain(value) else repr(value)
        for key, value in fit.diagnostics.items()
    }
    return Ellipsoid(fit.center, fit.shape_matrix, plain)


def _is_plain(value: Any) -> bool:
    if type(value) in (list, tuple):
        return all(map(_is_plain, value))
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype != object
    return value is None or type(value) in (bool, int, float, str)
