"""Run the paper's experiments into one folder, a sub-folder each."""

import json
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.errors import UsageError
from benchmarks.harness.config.commands import recorded_command
from benchmarks.harness.config.files import CONF, read_experiment
from benchmarks.harness.config.overrides import apply_override, parse_override
from benchmarks.harness.config.typed import build
from benchmarks.harness.engine.load import load_experiment
from benchmarks.harness.engine.run import run_experiment
from benchmarks.harness.store.atomic import write_json, write_text
from benchmarks.harness.store.folder import RESULTS, claim_folder
from benchmarks.harness.store.manifest import manifest_head
from benchmarks.paper.plan import Step, load_plan
from benchmarks.paper.verdicts import judge
from benchmarks.plugins.fingerprints import digest
from fitters.errors import suggestion
from reports.folder.csv_files import write_csv
from reports.folder.manifest import Manifest
from reports.paper import build_paper_report

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Arguments:
    trials: int | None = None  # each experiment's own
    seed: int = 0
    n_jobs: int = -1
    out: Path | None = None
    data_dir: Path | None = None
    table: Path | None = None
    only: list[str] = field(default_factory=list)

    @property
    def folder(self) -> Path:
        """A quick pass gets a folder of its own, so that it never replaces the full one."""
        trials = [] if self.trials is None else [f"trials{self.trials}"]
        seed = [f"seed{self.seed}"] if self.seed else []
        return self.out or RESULTS / "-".join(["paper", *trials, *seed, *self.only])


def run_paper(overrides: Sequence[str]) -> Path:
    values: dict[str, object] = {}
    for override in overrides:
        apply_override(values, parse_override(override))
    arguments = build(Arguments, values)
    steps = _chosen_steps(arguments)
    for step in steps:  # any mistake is refused before the first step's work
        load_experiment(_overrides(step, arguments))

    manifest = _manifest(arguments, steps, overrides)
    with claim_folder(arguments.folder, "paper", manifest) as folder:
        write_json(folder / "manifest.json", manifest)
        for number, step in enumerate(steps, start=1):
            logger.info("[%d/%d] %s", number, len(steps), step.heading)
            run_experiment(_overrides(step, arguments), report=False)
        criteria = (CONF / "paper" / "claims.yaml").read_text(encoding="utf-8")
        write_text(folder / "config.yaml", criteria)
        folders = {entry["name"]: folder / entry["folder"] for entry in manifest["steps"]}
        write_csv(judge(load_plan().claims, folders), folder / "claims.csv")
        write_json(folder / "manifest.json", manifest | {"complete": True})
        logger.info("Drawing the figures.")
        build_paper_report(folder)
    return folder


def _chosen_steps(arguments: Arguments) -> list[Step]:
    steps = {step.name: step for step in load_plan().steps}
    for name in arguments.only:
        if name not in steps:
            raise UsageError(f"The paper has no step {name!r}. {suggestion(name, steps)}")
    for path in (arguments.data_dir, arguments.table):
        if path is not None and not path.exists():
            raise UsageError(f"{path} does not exist. Check the path.")
    return [step for name, step in steps.items() if name in (arguments.only or steps)]


def _settings(step: Step, arguments: Arguments) -> dict[str, str]:
    given = {key: getattr(arguments, argument) for argument, key in step.takes.items()}
    return {key: str(path.resolve()) for key, path in given.items() if path is not None}


def _subfolder(step: Step, arguments: Arguments) -> str:
    """Other data give other results, which are kept beside the first."""
    settings = _settings(step, arguments)
    return f"{step.name}-{digest(settings)[:6]}" if settings else step.name


def _overrides(step: Step, arguments: Arguments) -> list[str]:
    # By path, since a user's file of the same name would otherwise take its place.
    experiment = CONF / "experiment" / f"{step.experiment or step.name}.yaml"
    trials, own = arguments.trials, read_experiment(experiment)
    if trials is not None and own.get("kind") == "study":
        trials = min(trials, own["trials"])  # one of a study's few trials can take seconds
    return [
        f"+experiment={experiment}",
        *step.overrides,
        *([] if trials is None else [f"trials={trials}"]),
        *(
            f"{key}={json.dumps(path, ensure_ascii=False)}"
            for key, path in _settings(step, arguments).items()
        ),
        f"seed={arguments.seed}",
        f"n_jobs={arguments.n_jobs}",
        f"out={arguments.folder / _subfolder(step, arguments)}",
    ]


def _manifest(arguments: Arguments, steps: list[Step], overrides: Sequence[str]) -> Manifest:
    title = "Ellipsoid fitting with the Cayley transform, reproduced"
    command = recorded_command("paper", overrides)
    return manifest_head("paper", title, "paper", command) | {
        "seed": arguments.seed,
        "trials": arguments.trials,
        "design": "paper",  # each step's folder guards its own
        "steps": [
            {"name": step.name, "heading": step.heading, "folder": _subfolder(step, arguments)}
            for step in steps
        ],
    }
