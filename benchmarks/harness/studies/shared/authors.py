"""The files that the paper's authors published (MIT licence), fetched or read from a folder.

The cell data and phase labels are those of Stallaert et al. (2022), Zenodo record 4525425.
"""

import hashlib
import io
import logging
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.harness.studies.shared.context import StudySkipped
from fitters.arrays import Array

COMMIT = "2a71f33585a9f443c74c60c6645618adb7e294a8"
BASE_URL = f"https://raw.githubusercontent.com/omelikechi/ctef/{COMMIT}/examples/datasets/"
SHA256 = {
    "cell_cycle.npy": "82469e51d58c3d88c2150ae0cf42615fda3db95b1a62f59ad0088c1d1a851d73",
    "cell_phase.npy": "6016f7a0c8e8f2164b152f700cf1179514eea07f96c0418ae5bf9ee237ebbe3e",
    "rosenbrock.csv": "b2b0eb328a5170ae47b02237efd756e8f049e666fc449ed3df3b3d21765cc0b8",
}
TIMEOUT = 5  # seconds of silence from the server
MAX_BYTES = 10_000_000  # more than any of the files

logger = logging.getLogger(__name__)


class _Unavailable(Exception):
    """Why one file cannot be had."""


@dataclass(frozen=True, kw_only=True)
class DataFiles:
    """The settings that say where the files come from."""

    data_dir: Path | None = None  # a folder that holds them; nothing is downloaded then
    base_url: str = BASE_URL
    cache_dir: Path | None = None  # for downloads; by default the user's cache folder

    def read(self, *names: str) -> list[bytes]:
        """The files' contents, each with its published checksum. Raises StudySkipped."""
        try:
            return [self._verified(name) for name in names]
        except _Unavailable as cause:
            raise StudySkipped(
                f"{cause} Save {' and '.join(names)} from {self.base_url} in a folder, unchanged, "
                "and run again with settings.data_dir=FOLDER."
            ) from None

    def _verified(self, name: str) -> bytes:
        path = self._download(name) if self.data_dir is None else self.data_dir / name
        try:
            with path.open("rb") as file:
                content = file.read(MAX_BYTES)
        except OSError as error:
            raise _Unavailable(f"{path} cannot be read: {error.strerror}.") from None
        if name.endswith(".csv"):
            content = content.replace(b"\r\n", b"\n")  # as git checks it out on Windows
        if hashlib.sha256(content).hexdigest() != SHA256[name]:
            raise _Unavailable(f"{path} is not the published file: its checksum differs.")
        return content

    def _download(self, name: str) -> Path:
        import pooch

        cache = self.cache_dir or Path(pooch.os_cache("ellipsoid-bench"), "data")
        url = f"{self.base_url.rstrip('/')}/{name}"
        if not (cache / name).exists():
            logger.info("Downloading %s", url)
        pooch_logger = pooch.get_logger()
        level = pooch_logger.level
        pooch_logger.setLevel(logging.WARNING)
        try:
            downloader = pooch.HTTPDownloader(timeout=TIMEOUT, chunk_size=65536)
            return Path(pooch.retrieve(url, SHA256[name], name, cache, downloader=downloader))
        except OSError as error:  # which includes every error of requests
            raise _Unavailable(f"{name} could not be downloaded: {_cause(error, cache)}.") from None
        except ValueError:
            raise _Unavailable(f"The download of {name} has the wrong checksum.") from None
        finally:
            pooch_logger.setLevel(level)


def _cause(error: OSError, cache: Path) -> str:
    """In a few words, since requests' own messages run to several lines."""
    from requests import exceptions

    if isinstance(error, exceptions.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code}"
    if isinstance(error, exceptions.ChunkedEncodingError):
        return "the transfer was cut off"
    if isinstance(error, ValueError):
        return "settings.base_url is not an http or https address"
    if isinstance(error, exceptions.RequestException):
        return "the server could not be reached"
    return f"the folder {cache} cannot be written to (see settings.cache_dir)"


def cell_cycle(source: DataFiles) -> tuple[Array, np.ndarray]:
    """40 features of 8,850 cells, and each cell's phase."""
    features, phases = source.read("cell_cycle.npy", "cell_phase.npy")
    # The labels are a pickle, which is safe only because these very bytes passed the checksum.
    labels = np.load(io.BytesIO(phases), allow_pickle=True)
    return np.load(io.BytesIO(features)), labels.astype(str)


def rosenbrock(source: DataFiles) -> Array:
    """500 points in three dimensions."""
    (content,) = source.read("rosenbrock.csv")
    return np.loadtxt(io.BytesIO(content), delimiter=",", skiprows=1, usecols=(1, 2, 3))
