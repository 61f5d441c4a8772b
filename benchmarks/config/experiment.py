"""An experiment that has passed every check that needs no fitting."""

import pkgutil
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from importlib import import_module
from types import ModuleType
from typing import Any

from benchmarks import studies
from benchmarks.config.cells import DATA_KEYS, expand_cells
from benchmarks.config.compose import compose_values
from benchmarks.config.grid import Grid
from benchmarks.config.lineup import line_up
from benchmarks.config.schema import Config
from benchmarks.config.typed import build
from benchmarks.errors import UsageError
from benchmarks.plugins.catalog import open_catalog
from fitters.errors import suggestion
from simulation import Scenario


@dataclass(frozen=True)
class Study:
    module: ModuleType
    settings: Any  # an instance of the module's Settings


@dataclass(frozen=True)
class Experiment:
    config: Config
    grid: Grid  # a study has no cells
    study: Study | None
    values: Mapping[str, Any]  # for config.yaml
    command: str
    left_out: list[str]  # plugin files that did not load


def load_experiment(overrides: Sequence[str]) -> Experiment:
    """Compose and validate. Raises UsageError or OptionError, and writes nothing."""
    values = compose_values(overrides)
    config, data = split_config(values)
    study = _load_study(config, data)
    if study is None:
        data |= {key: value for key, value in Scenario().parameters().items() if key not in data}
    cells = [] if study else expand_cells(data, config.cases)
    catalog = open_catalog(config.plugins)
    # The stored config can be run from any folder, and claims no folder as its own.
    stored = {**values, **data, "plugins": [str(path.resolve()) for path in config.plugins]}
    unused = ("out",) if study else ("out", "study", "settings")
    return Experiment(
        config=config,
        grid=Grid(cells, line_up(config, catalog)),
        study=study,
        values={key: value for key, value in stored.items() if key not in unused},
        command=shlex.join(["python", "-m", "benchmarks", "run", *overrides]),
        left_out=catalog.broken_files,
    )


def split_config(values: Mapping[str, Any]) -> tuple[Config, dict[str, Any]]:
    """The validated config, and apart from it the data keys."""
    known = [*DATA_KEYS, *(field.name for field in fields(Config))]
    for key in values:
        if key not in known:
            raise UsageError(f"Unknown key '{key}'. {suggestion(key, [*known, 'experiment'])}")
    data = {key: value for key, value in values.items() if key in DATA_KEYS}
    return build(Config, {key: values[key] for key in values if key not in data}), data


def _load_study(config: Config, data: Mapping[str, Any]) -> Study | None:
    if config.study is None:
        return None
    names = [module.name for module in pkgutil.iter_modules(studies.__path__)]
    module = import_module(f"{studies.__name__}.{config.study}") if config.study in names else None
    if module is None or not hasattr(module, "Settings"):
        others = set(names) - {"context", config.study}
        raise UsageError(f"Unknown study {config.study!r}. {suggestion(config.study, others)}")
    for key in (*data, *(["cases"] if config.cases else [])):
        settings = ", ".join(f"settings.{field.name}" for field in fields(module.Settings))
        raise UsageError(f"The study {config.study} does not use '{key}'. It has: {settings}.")
    return Study(module, build(module.Settings, config.settings, "settings"))
