"""A fitter in a form that another process, on any machine, can load."""

import ast
import inspect
import pickle
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any

from benchmarks.errors import UsageError
from benchmarks.plugins.files import PluginFile
from benchmarks.plugins.fingerprints import digest, fingerprint
from benchmarks.plugins.sources import data_files, source_closure
from fitters import registry
from fitters.fitter import Fitter

# What every built-in fitter imports in order to register and to return its result. Following
# their imports would tie each fitter to the whole library.
_SCAFFOLDING = ("fitters", "fitters.registry", "fitters.ellipsoid", "fitters.errors")


@dataclass(frozen=True)
class PortableFitter:
    name: str
    fingerprint: str  # of the code that decides its fits
    trusted: bool
    carrier: PluginFile | bytes | None  # a file, a pickle, or nothing for a built-in
    local: Fitter | None = None  # in the process that found it

    def __reduce__(self) -> tuple[Any, ...]:
        return PortableFitter, (self.name, self.fingerprint, self.trusted, self.carrier)

    @property
    def is_builtin(self) -> bool:
        return self.carrier is None

    @property
    def sandbox(self) -> str:
        """The built-in fitters share a process; a plugin shares its with no other fitter."""
        return "" if self.trusted else f"{self.name} {self.fingerprint}"

    def load(self) -> Fitter:
        if self.local is not None:
            return self.local
        if isinstance(self.carrier, PluginFile):
            return {fitter.name: fitter for fitter in self.carrier.execute()}[self.name]
        if self.carrier is not None:
            return pickle.loads(self.carrier)
        return registry.lookup(self.name)

    def is_named_by(self, stored: str) -> bool:
        """Whether a manifest's fingerprint is of this code. Release 0.1 hashed unparsed text."""
        if stored != self.fingerprint and isinstance(self.carrier, PluginFile):
            return stored == fingerprint(self.carrier.sources, self.name, ast.unparse)
        return stored == self.fingerprint

    def matches_installed_code(self) -> bool:
        """False if this process's copy of a built-in is not the one that was asked for."""
        if not self.is_builtin:
            return True
        known = self.name in registry.registered()
        return known and make_portable(self.load()).fingerprint == self.fingerprint


def make_portable(fitter: Fitter, file: PluginFile | None = None) -> PortableFitter:
    module = inspect.getmodule(fitter.function)
    carrier: PluginFile | bytes | None
    if file is not None:
        code, carrier = fingerprint(file.sources, fitter.name), file
    elif module is not None and module.__name__.startswith("fitters."):
        code, carrier = package_fingerprint(module, fitter.name), None
    elif module is not None and _can_be_imported(fitter.function, module):
        code, carrier = package_fingerprint(module, fitter.name), _pickle(fitter)
    else:  # defined in a notebook, a script or another function: the pickle holds its code
        carrier = _pickle(fitter)
        code = digest(carrier)
    return PortableFitter(fitter.name, code, fitter.trusted, carrier, fitter)


def package_fingerprint(module: ModuleType, fitter: str = "") -> str:
    """Of a module and what it imports from its own top-level package."""
    top = module.__name__.partition(".")[0]
    path = Path(str(module.__file__))
    root = path.parents[module.__name__.count(".") + (path.name == "__init__.py")]
    sources = source_closure(
        module.__name__,
        path,
        root,
        lambda name: name.partition(".")[0] == top and name not in _SCAFFOLDING,
    )
    code = fingerprint(sources | (data_files(sources) if top == "fitters" else {}), fitter)
    return digest(code, getattr(sys.modules[top], "__version__", None))


def _can_be_imported(function: object, module: ModuleType) -> bool:
    has_file = Path(getattr(module, "__file__", None) or "").is_file()
    named = getattr(module, getattr(function, "__qualname__", ""), None)
    return module.__name__ != "__main__" and has_file and named is function


def _pickle(fitter: Fitter) -> bytes:
    import cloudpickle

    try:
        return cloudpickle.dumps(replace(fitter))  # a copy has no cached properties
    except (pickle.PicklingError, TypeError, ValueError) as error:
        raise UsageError(
            f"Fitter '{fitter.name}' cannot be sent to worker processes ({error}). "
            "Put it in a file and name that in `plugins`."
        ) from None
