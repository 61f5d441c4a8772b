"""From overrides to an experiment that is ready to run."""

import shlex
from collections.abc import Sequence

from benchmarks.harness.config.cells import expand_cells
from benchmarks.harness.config.compose import compose_values
from benchmarks.harness.config.experiment import Experiment, split_config
from benchmarks.harness.config.grid import Grid
from benchmarks.harness.config.lineup import entrants_of, line_up
from benchmarks.harness.studies.shared.loading import load_study
from benchmarks.plugins.catalog import open_catalog
from simulation import Scenario


def load_experiment(overrides: Sequence[str]) -> Experiment:
    """Compose and validate. Raises UsageError or OptionError, and writes nothing."""
    values = compose_values(overrides)
    config, data = split_config(values)
    study = load_study(config, data)
    if study is None:
        data |= {key: value for key, value in Scenario().parameters().items() if key not in data}
    cells = [] if study else expand_cells(data, config.cases)
    catalog = open_catalog(config.plugins)
    lineup = line_up(config, catalog)
    entrants = [entrant for entry in lineup for entrant in entrants_of(entry, catalog)]
    # The stored config can be run from any folder, and claims no folder as its own.
    stored = {**values, **data, "plugins": [str(path.resolve()) for path in config.plugins]}
    unused = ("out",) if study else ("out", "study", "settings")
    return Experiment(
        config=config,
        grid=Grid(cells, lineup, entrants),
        study=study,
        values={key: value for key, value in stored.items() if key not in unused},
        command=shlex.join(["python", "-m", "benchmarks", "run", *overrides]),
        left_out=catalog.broken_files,
    )
