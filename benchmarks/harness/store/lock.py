"""One writer to a folder at a time."""

import errno
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from benchmarks.errors import UsageError

LOCK_FILE = ".lock"

logger = logging.getLogger(__name__)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system holds the lock, so it ends with the process, even on kill -9."""
    if os.name != "posix":  # only `report` runs there
        yield
        return
    import fcntl

    with (folder / LOCK_FILE).open("ab") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UsageError(
                f"{folder} is in use by another run. Wait for it, or give another out=DIR."
            ) from None
        except OSError as error:
            if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                raise
            logger.warning("%s cannot be locked. Start no second run on it.", folder)
        try:
            yield
        finally:
            # Processes that a study forked share the lock, and may outlive us.
            with suppress(OSError):
                fcntl.flock(file, fcntl.LOCK_UN)
