"""A plugin file, read once with the modules beside it that it imports.

Every process runs this copy, so a worker needs no shared folder, and an edit made during a
run does not reach it.
"""

import linecache
import sys
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec
from importlib.util import decode_source, module_from_spec, spec_from_loader
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar

from benchmarks.errors import UsageError
from benchmarks.plugins.source_code import SourceFile, locate, source_closure
from fitters import registry
from fitters.fitter import Fitter
from simulation.sources import SourceFunction
from simulation.sources import registered as registered_sources

OUR_PACKAGES = ("benchmarks", "fitters", "reports", "simulation")

Entry = TypeVar("Entry")


class Registered(NamedTuple):
    fitters: dict[str, Fitter]
    sources: dict[str, SourceFunction]


@dataclass(frozen=True)
class PluginFile:
    path: Path
    module: str
    sources: Mapping[str, SourceFile]

    @classmethod
    def read(cls, given: Path) -> Self:
        if not given.is_file() or given.suffix != ".py":
            raise UsageError(
                f"There is no Python file {given} to load as a plugin. Check the path."
            )
        path = given.resolve()
        module = f"plugin_{path.stem.replace('.', '_')}"
        sources = source_closure(module, path, path.parent, _is_not_ours)
        for name in list(sources):  # importing a.b runs a first
            while name := name.rpartition(".")[0]:
                if name not in sources and (package := locate(name, path.parent)):
                    sources |= source_closure(name, package, path.parent, _is_not_ours)
        return cls(path, module, sources)

    def execute(self) -> Registered:
        """Run the file, and return what it registers. The importer stays, for late imports."""
        importer = _Importer({name: each for name, each in self.sources.items() if each.is_python})
        sys.meta_path.insert(0, importer)
        if str(self.path.parent) not in sys.path:
            sys.path.append(str(self.path.parent))  # for compiled modules
        spec = importer.find_spec(self.module)
        assert spec is not None
        sys.modules[self.module] = module = module_from_spec(spec)
        with new_fitters() as fitters, _additions(registered_sources) as sources:
            importer.exec_module(module)
        return Registered(fitters, sources)


def new_fitters() -> AbstractContextManager[dict[str, Fitter]]:
    return _additions(registry._fitters)


@contextmanager
def _additions(known: dict[str, Entry]) -> Iterator[dict[str, Entry]]:
    """Collect what a block registers, and leave the registry as it was."""
    before = dict(known)
    added: dict[str, Entry] = {}
    try:
        yield added
        added |= {name: each for name, each in known.items() if before.get(name) is not each}
    finally:
        known.clear()
        known.update(before)


def _is_not_ours(module: str) -> bool:
    return module.partition(".")[0] not in OUR_PACKAGES


class _Importer(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    """Imports modules from the bytes that were read, whatever is on this machine's disk."""

    def __init__(self, sources: Mapping[str, SourceFile]) -> None:
        self._sources = sources
        self._contents = {str(source.path): source.content for source in sources.values()}

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if fullname in self._sources:
            return spec_from_loader(fullname, self)
        if any(name.startswith(f"{fullname}.") for name in self._sources):
            return ModuleSpec(fullname, None, is_package=True)  # a folder with no __init__.py
        return None

    def get_filename(self, fullname: str) -> str:
        return str(self._sources[fullname].path)

    def get_data(self, path: str) -> bytes:
        if path not in self._contents:
            return Path(path).read_bytes()
        content = self._contents[path]
        # Tracebacks then quote the lines that ran.
        lines = decode_source(content).splitlines(keepends=True)
        linecache.cache[path] = (len(content), None, lines, path)
        return content
