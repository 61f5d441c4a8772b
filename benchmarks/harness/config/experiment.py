"""An experiment that has passed every check that needs no fitting."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from benchmarks.harness.config.grid import Grid
from benchmarks.harness.config.inputs import Inputs
from benchmarks.harness.config.schema import CONFIG_KEYS, Config
from benchmarks.harness.config.typed import build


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
    inputs: Inputs
    command: str
    left_out: list[str]  # plugin files that did not load


def split_config(values: Mapping[str, Any]) -> tuple[Config, dict[str, Any]]:
    """The validated config, and apart from it the other keys, which should be data keys."""
    data = {key: value for key, value in values.items() if key not in CONFIG_KEYS}
    return build(Config, {key: values[key] for key in values if key not in data}), data
