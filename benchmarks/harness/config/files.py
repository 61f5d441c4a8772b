"""Where experiment files are, and reading one."""

import io
import logging
from pathlib import Path
from typing import Any

import yaml

from benchmarks.errors import UsageError
from fitters.errors import suggestion

# Found by place: a stray conf.py in the working folder would shadow it as a package.
CONF = Path(__file__).resolve().parents[3] / "conf"
USER_FOLDERS = (".", "experiments", "experiment", "conf/experiment")
SUFFIXES = (".yaml", ".yml")
MAX_FILE_BYTES = 1_000_000

logger = logging.getLogger(__name__)


def builtin_experiments() -> dict[str, Path]:
    return {path.stem: path for path in sorted((CONF / "experiment").glob("*.yaml"))}


def user_experiments() -> dict[str, Path]:
    """The YAML files that ``+experiment=NAME`` finds from the working folder."""
    found: dict[str, Path] = {}
    for folder in map(Path, USER_FOLDERS):
        if folder.resolve() != CONF / "experiment":
            for path in sorted(folder.glob("*.y*ml")):
                if path.suffix in SUFFIXES and path.is_file():
                    found.setdefault(path.stem, path)
    return found


def find_experiment(name: str) -> Path:
    """The file for a path or a name. The user's file wins over a built-in one, and says so."""
    path = Path(name).expanduser()
    if path.suffix in SUFFIXES or len(path.parts) > 1:
        for candidate in (path, *(Path(f"{path}{suffix}") for suffix in SUFFIXES)):
            if candidate.is_file():
                return candidate
        raise UsageError(f"There is no experiment file {path}. Check the path.")
    ours, theirs = builtin_experiments(), user_experiments()
    if name in ours and name in theirs:
        logger.warning("Using your %s, not the built-in experiment %s.", theirs[name], name)
    known = ours | theirs
    if name not in known:
        raise UsageError(f"Unknown experiment {name!r}. {suggestion(name, known)}")
    return known[name]


def read_experiment(path: Path) -> dict[str, Any]:
    """The file's keys, with interpolations left as they are."""
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    if path.stat().st_size > MAX_FILE_BYTES:
        raise UsageError(f"{path} is over {MAX_FILE_BYTES:,} bytes: it is no experiment file.")
    try:
        # Given bytes, the YAML reader handles byte-order marks and UTF-16.
        values = OmegaConf.to_container(OmegaConf.load(io.BytesIO(path.read_bytes())))
    except (yaml.YAMLError, OmegaConfBaseException, OSError) as error:
        detail = str(error).replace('in "<file>", ', "at ")
        raise UsageError(f"{path} is not a valid experiment file: {detail}") from None
    if not isinstance(values, dict):
        raise UsageError(f"{path} must hold lines of `key: value`, such as `tau: [0, 1, 3]`.")
    return {str(key): value for key, value in values.items()}
