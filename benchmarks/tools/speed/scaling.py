"""Time and extra memory as the number of points grows."""

import tracemalloc
from contextlib import suppress
from time import perf_counter

import fitters
from fitters.arrays import Array


def seconds_and_memory(points: Array, method: str) -> tuple[float, int]:
    """The time of one fit, and the most bytes that it holds at once beyond its input."""
    _fit(points[:100], method)  # compiles
    start = perf_counter()
    _fit(points, method)
    seconds = perf_counter() - start

    # NumPy and Numba both allocate through Python, so tracemalloc sees them. It also slows
    # them, hence the second fit.
    tracemalloc.start()
    try:
        _fit(points, method)
        return seconds, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _fit(points: Array, method: str) -> None:
    with suppress(fitters.FitError):  # a failure takes time and memory too
        fitters.fit(points, method)
