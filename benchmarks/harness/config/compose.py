"""Merge the defaults, the experiment file and the overrides, with Hydra's compose API."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from benchmarks.errors import UsageError
from benchmarks.harness.config.files import CONF, find_experiment, read_experiment
from benchmarks.harness.config.inputs import DATA_FOLDER
from benchmarks.harness.config.overrides import apply_override, parse_override
from fitters.errors import suggestion

# The experiment file goes to Hydra under a name of its own. On Hydra's search path, a user's
# file would lose to a built-in one of the same name.
CHOSEN = "_chosen_"


def compose_values(arguments: Sequence[str]) -> dict[str, Any]:
    """The whole config as plain values, interpolations resolved, not yet validated."""
    overrides = [parse_override(argument) for argument in arguments]
    groups = {key: str(value) for key, value, _ in overrides if key in ("experiment", "executor")}
    file = find_experiment(groups["experiment"]) if "experiment" in groups else None
    try:
        experiment = _experiment_values(file) if file else {"name": "custom"}
        values = _compose_groups(experiment, groups.get("executor"))
        for override in overrides:
            if override.key not in groups:
                apply_override(values, override)
        resolved = OmegaConf.to_container(OmegaConf.create(values), resolve=True)
    except (HydraException, OmegaConfBaseException, ValueError) as error:
        if isinstance(error, UsageError):
            raise
        cause = error.__cause__ or error
        raise UsageError(f"Cannot compose the config: {_first_lines(cause)}") from None
    return cast(dict[str, Any], resolved)


def as_yaml(values: Any) -> str:
    """The text of an experiment file that composes to these values."""
    return yaml.safe_dump(
        _escaped(values), sort_keys=False, allow_unicode=True, default_flow_style=None
    )


def _escaped(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _escaped(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_escaped(item) for item in value]
    return value.replace("${", r"\${") if isinstance(value, str) else value


def _experiment_values(file: Path, children: tuple[Path, ...] = ()) -> dict[str, Any]:
    """The file's keys over those of the user's files that it extends. Hydra adds built-in ones."""
    values = {"name": file.stem} | read_experiment(file)
    if plugins := values.get("plugins"):
        values["plugins"] = [_beside(file, plugin) for plugin in _listed(plugins)]
    if data_dir := values.get("data_dir"):
        values["data_dir"] = _beside(file, data_dir)
    if isinstance(settings := values.get("settings"), dict):
        kept = {key for key, value in settings.items() if str(value).startswith(DATA_FOLDER)}
        settings |= {key: _beside(file, settings[key]) for key in kept}
    chain = (*children, file.resolve())
    inherited: dict[str, Any] = {}
    defaults = []
    for entry in _listed(values.pop("defaults", None) or []):
        parent = (chain[-1].parent / f"{str(entry).removesuffix('.yaml')}.yaml").resolve()
        if parent.parent != CONF / "experiment" and parent not in chain and parent.is_file():
            inherited = _merged(inherited, _experiment_values(parent, chain))
            defaults += inherited.pop("defaults")
        else:
            defaults.append(entry)
    others = [entry for entry in defaults if entry != "_self_"]
    return _merged(inherited, values) | {"defaults": [*others, "_self_"]}


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _merged(base: Any, top: Any) -> Any:
    if isinstance(base, dict) and isinstance(top, dict):
        return base | {key: _merged(base.get(key), value) for key, value in top.items()}
    return top


def _beside(file: Path, named: Any) -> Any:
    """A path that an experiment file names is looked for beside that file first."""
    path = file.parent / str(named)
    return str(path) if path.exists() else named


def _compose_groups(experiment: dict[str, Any], executor: str | None) -> dict[str, Any]:
    choices = [f"+experiment={CHOSEN}"]
    if executor is not None:
        executors = [path.stem for path in (CONF / "executor").glob("*.yaml")]
        if executor not in executors:
            raise UsageError(f"Unknown executor {executor!r}. {suggestion(executor, executors)}")
        choices.append(f"executor={executor}")
        experiment.pop("executor", None)
    # Hydra merges, and cannot put a list in the place of a range or the other way round.
    lists = {key: value for key, value in experiment.items() if _replaces(key, value)}
    merged = {key: value for key, value in experiment.items() if key not in lists}
    ConfigStore.instance().store(name=CHOSEN, node=merged, group="experiment", package="_global_")
    with initialize_config_dir(config_dir=str(CONF), version_base="1.3"):
        composed = cast(dict[str, Any], OmegaConf.to_container(compose("config", choices)))
    # The file's order of keys is the order of a grid's axes.
    return dict.fromkeys(key for key in experiment if key != "defaults") | composed | lists


def _replaces(key: str, value: Any) -> bool:
    is_range = isinstance(value, dict) and "uniform" in value
    return is_range or (isinstance(value, list) and key != "defaults")


def _first_lines(error: BaseException) -> str:
    lines = [line.strip() for line in str(error).partition("\n\n")[0].splitlines()]
    kept = [line for line in lines if not line.startswith(("object_type", "reference_type"))]
    return " ".join(kept).replace(f"experiment/{CHOSEN}", "the experiment file")
