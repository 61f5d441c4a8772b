"""Progress on standard error: a bar on a terminal, an occasional line in a log."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

LINE_SECONDS = 10

logger = logging.getLogger(__name__)


@contextmanager
def progress(name: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with each number of finished fits."""
    if not (total and logger.isEnabledFor(logging.INFO) and sys.stderr.isatty()):
        yield _Lines(name, total).advance
        return
    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TextColumn("fits, time left"),
        bars.TimeRemainingColumn(),
        console=Console(stderr=True),
        refresh_per_second=2,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(name, total=total)
        yield lambda count: bar.advance(task, count)


class _Lines:
    def __init__(self, name: str, total: int) -> None:
        self._name = name
        self._total = total
        self._done = 0
        self._started = self._shown = time.monotonic()

    def advance(self, count: int) -> None:
        self._done += count
        now = time.monotonic()
        if now - self._shown >= LINE_SECONDS or self._done == self._total:
            self._shown = now
            left = timedelta(seconds=round((now - self._started) * (self._total / self._done - 1)))
            logger.info("%s: %d/%d fits, time left %s", self._name, self._done, self._total, left)
