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
        yield _lines(name, total)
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


def _lines(name: str, total: int) -> Callable[[int], None]:
    done, started = 0, time.monotonic()
    shown = started

    def advance(count: int) -> None:
        nonlocal done, shown
        done, now = done + count, time.monotonic()
        if now - shown >= LINE_SECONDS or done == total:
            shown, left = now, timedelta(seconds=round((now - started) * (total / done - 1)))
            logger.info("%s: %d/%d fits, time left %s", name, done, total, left)

    return advance
