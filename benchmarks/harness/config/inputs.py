"""What a results folder keeps of a run's files, so that it alone can repeat the run elsewhere."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.errors import UsageError
from benchmarks.plugins.files import PluginFile
from benchmarks.plugins.source_code import data_files

DATA_FOLDER = "inputs/data"
MAX_PLUGIN_DATA = 50_000_000  # bytes of one file that a plugin's code names

logger = logging.getLogger(__name__)


@dataclass
class Inputs:
    """Each mapping is by the place in the results folder."""

    files: dict[str, bytes] = field(default_factory=dict)
    plugins: dict[str, Path] = field(default_factory=dict)  # where each plugin came from

    def add_plugin(self, plugin: PluginFile) -> None:
        """In a folder of its own, with the modules that it imports and the files that it names."""
        contents = {source.path: source.content for source in plugin.sources.values()}
        for path in data_files(plugin.sources):
            if path.stat().st_size <= MAX_PLUGIN_DATA:
                contents[path] = path.read_bytes()
            else:
                logger.warning("%s is too large for the results folder to keep a copy.", path)
        folder = f"inputs/plugin{len(self.plugins) + 1}"
        for path, content in contents.items():
            self.files[f"{folder}/{path.relative_to(plugin.path.parent).as_posix()}"] = content
        self.plugins[f"{folder}/{plugin.path.name}"] = plugin.path

    def add_data(self, path: Path) -> str:
        place, content = f"{DATA_FOLDER}/{path.name}", path.read_bytes()
        if self.files.setdefault(place, content) != content:
            raise UsageError(f"Two different data files are named {path.name}. Rename one.")
        return place


def keep_inputs(
    values: Mapping[str, Any],
    plugins: Iterable[PluginFile],
    datasets: Mapping[str, Path],
    study_paths: Mapping[str, Path],
) -> tuple[Inputs, dict[str, Any]]:
    """The files to keep, and the config with its paths leading to them."""
    inputs = Inputs()
    for plugin in plugins:
        inputs.add_plugin(plugin)
    for path in datasets.values():
        inputs.add_data(path)
    kept = _with_bare_names(values, datasets)
    kept["cases"] = {
        case: _with_bare_names(own, datasets) for case, own in values.get("cases", {}).items()
    }
    kept |= {"plugins": list(inputs.plugins), "data_dir": DATA_FOLDER if datasets else None}
    if study_paths:  # a study's folders only spare it a download
        kept["settings"] = values["settings"] | {
            key: inputs.add_data(path) if path.is_file() else None
            for key, path in study_paths.items()
        }
    return inputs, kept


def _with_bare_names(values: Mapping[str, Any], datasets: Mapping[str, Path]) -> dict[str, Any]:
    """A bare name is looked for in `data_dir`."""

    def bare(name: Any) -> Any:
        if isinstance(name, list):
            return [bare(each) for each in name]
        return Path(name).name if isinstance(name, str) and name in datasets else name

    return {key: bare(value) if key == "dataset" else value for key, value in values.items()}
