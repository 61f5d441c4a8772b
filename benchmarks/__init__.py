"""The command line, experiments, result store, statistics and studies.

>>> folder = benchmarks.run_experiment(["+experiment=tau3", "trials=100"])
>>> benchmarks.replay(folder, trial=17, tau=5).fits["sod"]
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from benchmarks.engine.replay import replay
    from benchmarks.engine.run import run_experiment

__all__ = ["replay", "run_experiment"]

_HOMES = {"replay": "benchmarks.engine.replay", "run_experiment": "benchmarks.engine.run"}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `--help` answers at once.
    if name not in _HOMES:
        raise AttributeError(f"module 'benchmarks' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)
