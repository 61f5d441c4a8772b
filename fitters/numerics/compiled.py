"""The ``@kernel`` decorator: Numba compilation that is late, cached and announced.

Kernels avoid ``fastmath``: it lets freshly compiled and cached code round differently,
and results must repeat bit for bit.
"""

import hashlib
import inspect
import logging
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, cached_property, update_wrapper
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function on first use. Kernels may call kernels that they import by name."""
    return cast(Function, _Kernel(function))


class _Kernel:
    """Stands in for a Numba function, so that importing the package does not import Numba."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)

    def __reduce__(self) -> str:
        return self.function.__qualname__

    @cached_property
    def dispatcher(self) -> Any:
        return _jit(self.function, from_python=True)

    @cached_property
    def _numba_type_(self) -> Any:
        """How Numba sees this object when another kernel calls it."""
        self._callee = _jit(self.function, from_python=False)  # Numba holds it only weakly
        return self._callee._numba_type_


@cache
def import_numba() -> Any:
    """Numba imports ``coverage`` if it can, and breaks on a plain folder of that name.

    The working folder is on the path under ``python -m``, and an experiment has that name.
    """
    found = None if "coverage" in sys.modules else find_spec("coverage")
    if found is None or found.origin is not None:
        return import_module("numba")
    sys.modules["coverage"] = None  # type: ignore[assignment]
    try:
        return import_module("numba")
    finally:
        del sys.modules["coverage"]


def _jit(function: Callable[..., Any], *, from_python: bool) -> Any:
    """Most kernels are called only by others, and compile faster without Python wrappers."""
    numba: Any = import_numba()
    _announce_compilation()
    root = _cache_root()
    # Numba reads this setting when it decorates, and it belongs to the user's program.
    users_setting = numba.config.CACHE_DIR
    if root is not None:
        role = "entry" if from_python else "inner"
        numba.config.CACHE_DIR = str(root / _fingerprint(function.__module__) / role)
    try:
        return numba.njit(
            cache=root is not None,
            error_model="numpy",
            no_cpython_wrapper=not from_python,
            no_cfunc_wrapper=True,
        )(function)
    finally:
        numba.config.CACHE_DIR = users_setting


@cache
def _fingerprint(module_name: str) -> str:
    """Changes with a module's source and that of the kernels it imports.

    Numba alone watches only the defining file, and would keep stale copies of the rest.
    """
    module = sys.modules[module_name]
    imported = {
        value.function.__module__ for value in vars(module).values() if isinstance(value, _Kernel)
    }
    parts = [inspect.getsource(module), *map(_fingerprint, sorted(imported - {module_name}))]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]


@cache
def _cache_root() -> Path | None:
    """The first folder that is ours to write in. Never the install folder."""
    for folder in _cache_candidates():
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # Cached code is executed, so a folder that another user made will not do.
        if not hasattr(os, "getuid") or folder.stat().st_uid == os.getuid():
            return folder
    return None


def _cache_candidates() -> Iterator[Path]:
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(variable):
            yield Path(os.environ[variable], "ellipsoid-bench")
    if home := os.environ.get("HOME"):
        yield Path(home, ".cache", "ellipsoid-bench")
    user = os.getuid() if hasattr(os, "getuid") else "cache"
    yield Path(tempfile.gettempdir(), f"ellipsoid-bench-{user}")


@cache
def _announce_compilation() -> None:
    """Log one line the first time this process has to compile a kernel of ours."""
    from numba.core import event

    class Announcer(event.Listener):
        announced = False

        def on_start(self, started: Any) -> None:
            module = started.data["dispatcher"].py_func.__module__ or ""
            if module.startswith("fitters.") and not self.announced:
                self.announced = True
                root = _cache_root()
                logging.getLogger("fitters").warning(
                    "Compiling the fitters for this machine, which takes up to half a minute. %s",
                    f"This happens once: the code is kept in {root}."
                    if root
                    else "Set NUMBA_CACHE_DIR to a writable folder to keep the code.",
                )

        def on_end(self, ended: Any) -> None:
            """Nothing to say: Numba requires the method."""

    event.register("numba:compile", Announcer())
