"""Experiments that are not sweeps: one module or folder a study. They may use `config`.

Each has a dataclass ``Settings``, which validates the config's ``settings``, and a function
``run(settings, context)``, which stores its data. `reports.studies` draws them.
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import fields
from importlib import import_module
from typing import Any

from benchmarks.errors import UsageError
from benchmarks.harness.config.cells import check_keys
from benchmarks.harness.config.experiment import Study
from benchmarks.harness.config.schema import Config
from benchmarks.harness.config.typed import build
from benchmarks.harness.sources.simulated import SimulatedSource
from fitters.errors import suggestion


def load_study(config: Config, data: Mapping[str, Any]) -> Study | None:
    if config.study is None:
        return None
    names = [module.name for module in pkgutil.iter_modules(__path__)]
    names.remove("shared")
    if config.study not in names:
        raise UsageError(f"Unknown study {config.study!r}. {suggestion(config.study, names)}")
    module = import_module(f"{__name__}.{config.study}")
    check_keys(data, [SimulatedSource()])
    for key in (*data, *(key for key in ("cases", "data_dir") if getattr(config, key))):
        settings = ", ".join(f"settings.{field.name}" for field in fields(module.Settings))
        raise UsageError(f"The study {config.study} does not use '{key}'. It has: {settings}.")
    return Study(module, build(module.Settings, config.settings, "settings"))
