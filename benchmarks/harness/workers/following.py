"""How one of loky's processes is tied to the command that started it."""

import os
import signal
import threading
import time
from contextlib import suppress

import psutil
from joblib.externals.loky import process_executor

from benchmarks.garbage import collect_rarely


def follow(command: int) -> None:
    """Live as long as the command with this process number needs us, and no longer."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command stops us
    threading.Thread(target=_end_with, args=(psutil.Process(command),), daemon=True).start()
    # loky would stop to collect garbage, take compiled code for a leak, and replace the worker.
    process_executor._get_memory_usage = lambda pid, force_gc=False: 0
    collect_rarely()


def _end_with(command: psutil.Process) -> None:
    """loky's workers would wait for five minutes on a command that was killed."""
    with suppress(psutil.Error):
        while command.is_running() and command.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(1)
