"""From overrides to a finished results folder."""

import logging
import shlex
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from benchmarks.errors import UsageError
from benchmarks.harness.config.cells import expand_cells
from benchmarks.harness.config.compose import as_yaml, compose_values
from benchmarks.harness.config.experiment import Experiment, Study, split_config
from benchmarks.harness.config.grid import Grid
from benchmarks.harness.config.lineup import entrants_of, line_up
from benchmarks.harness.config.schema import Kind
from benchmarks.harness.engine.gather import gather
from benchmarks.harness.engine.study import is_finished, run_study, study_inputs
from benchmarks.harness.engine.sweep import Sweep
from benchmarks.harness.engine.worst import write_worst
from benchmarks.harness.store.atomic import write_json, write_text
from benchmarks.harness.store.folder import claim_folder, stored_manifest
from benchmarks.harness.store.manifest import extends, new_manifest
from benchmarks.harness.store.rows import ROWS_FOLDER
from benchmarks.harness.studies import load_study
from benchmarks.harness.workers.cluster import cluster_executor
from benchmarks.harness.workers.executors import Executor, count_jobs, local_executor
from benchmarks.plugins.catalog import open_catalog
from reports.folder.manifest import Manifest
from simulation import Scenario

logger = logging.getLogger(__name__)


def run_experiment(overrides: Sequence[str], *, report: bool = True) -> Path:
    """Do what ``run`` does with these arguments, and return the results folder.

    ``report=False`` stops at the rows: no summary, figures, tables or page.
    """
    experiment = load_experiment(overrides)
    config, manifest = experiment.config, new_manifest(experiment)
    # Connecting comes first, so that a wrong address leaves no folder behind.
    with (
        _executor(experiment) as executor,
        claim_folder(config.out, config.folder_name, manifest) as folder,
        _resumable(folder),
    ):
        if experiment.study is not None:
            _run_study(experiment, experiment.study, folder, manifest)
        elif executor is not None:
            _run_sweep(experiment, executor, folder, manifest)
        if report:
            from reports.build import build_report  # matplotlib is slow to import

            build_report(folder)
    if experiment.left_out:
        logger.warning("These results lack %s: see above.", " and ".join(experiment.left_out))
    return folder


def _executor(experiment: Experiment) -> AbstractContextManager[Executor | None]:
    config = experiment.config
    if config.kind in (Kind.STUDY, Kind.RUNTIME) and config.executor.address is not None:
        logger.warning("%s runs on this machine, not on the cluster.", config.name)
    if config.kind is Kind.STUDY:
        return nullcontext()
    if config.kind is Kind.RUNTIME:
        logger.info("Timing on one worker with one thread. Keep the machine otherwise idle.")
        return local_executor(1)
    if config.executor.address is not None:
        return cluster_executor(config.executor)
    fits = len(experiment.grid.cells) * config.trials
    return local_executor(min(count_jobs(config.n_jobs), fits))


def _run_sweep(experiment: Experiment, executor: Executor, folder: Path, new: Manifest) -> None:
    stored = stored_manifest(folder)
    if stored is None or not (stored["complete"] and extends(stored, new)):
        executor.prepare()
    if stored is not None and (folder / ROWS_FOLDER).exists():
        _tell_of_changes(stored, new)
    _begin(experiment, folder, new)
    sweep = Sweep(experiment, folder)
    sweep.complete(executor)
    findings = gather(sweep, folder)
    if experiment.config.kind is Kind.SWEEP:
        write_worst(sweep, findings, executor, folder)
    finished = new | {"complete": True, "first_errors": findings.first_errors}
    write_json(folder / "manifest.json", finished)


def _run_study(experiment: Experiment, study: Study, folder: Path, new: Manifest) -> None:
    stored, inputs = stored_manifest(folder), study_inputs(experiment, study)
    if stored is not None and is_finished(stored, inputs, folder):
        logger.info("%s: already stored.", experiment.config.name)
        write_json(
            folder / "manifest.json", stored | {key: new[key] for key in ("title", "report")}
        )
        return
    _begin(experiment, folder, new)
    outcome = run_study(experiment, study, folder)
    write_json(folder / "manifest.json", new | outcome | {"complete": True, "inputs": inputs})


def _begin(experiment: Experiment, folder: Path, manifest: Manifest) -> None:
    write_json(folder / "manifest.json", manifest)
    write_text(folder / "config.yaml", as_yaml(experiment.values))


def _tell_of_changes(stored: Manifest, new: Manifest) -> None:
    if not extends(new, stored):
        logger.info(
            "The folder also has trials or fitters that this run leaves out. Their rows are kept, "
            "and this shows them again: %s",
            stored["command"],
        )
    before = stored["packages"]
    changes = [
        f"{name} {before[name]}"
        for name in ("numpy", "scipy", "numba")
        if name in before and before[name] != new["packages"].get(name)
    ]
    if changes:
        logger.warning(
            "The stored rows were made with %s. `verify` tells whether they still hold.",
            ", ".join(changes),
        )


@contextmanager
def _resumable(folder: Path) -> Iterator[None]:
    advice = f"What had finished is kept in {folder}, and the same command goes on from there."
    try:
        yield
    except KeyboardInterrupt:
        logger.info("%s", advice)
        raise
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UsageError(f"The run stopped: {error}. {advice}") from error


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
