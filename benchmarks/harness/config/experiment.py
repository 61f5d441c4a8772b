"""An experiment that has passed every check that needs no fitting."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from types import ModuleType
from typing import Any

from benchmarks.errors import UsageError
from benchmarks.harness.config.cells import DATA_KEYS
from benchmarks.harness.config.grid import Grid
from benchmarks.harness.config.schema import Config
from benchmarks.harness.config.typed import build
from fitters.errors import suggestion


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


def split_config(values: Mapping[str, Any]) -> tuple[Config, dict[str, Any]]:
    """The validated config, and apart from it the data keys."""
    known = [*DATA_KEYS, *(field.name for field in fields(Config))]
    for key in values:
        if key not in known:
            raise UsageError(f"Unknown key '{key}'. {suggestion(key, [*known, 'experiment'])}")
    data = {key: value for key, value in values.items() if key in DATA_KEYS}
    return build(Config, {key: values[key] for key in values if key not in data}), data
