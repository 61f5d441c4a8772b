"""Published files, fetched once into a cache and known by their checksums."""

import hashlib
import logging
from pathlib import Path

TIMEOUT = 5  # seconds of silence from the server
MAX_BYTES = 10_000_000  # more than any of the files

logger = logging.getLogger(__name__)


class Unavailable(Exception):
    """Why one file cannot be had."""


def read_verified(path: Path, sha256: str) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES)
    except OSError as error:
        raise Unavailable(f"{path} cannot be read: {error.strerror}.") from None
    for candidate in (content, content.replace(b"\r\n", b"\n")):  # git on Windows adds the \r
        if hashlib.sha256(candidate).hexdigest() == sha256:
            return candidate
    raise Unavailable(f"{path} is not the published file: its checksum differs.")


def download(url: str, sha256: str, name: str, cache: Path | None = None) -> Path:
    """The file's place in the cache, which by default is in the user's cache folder."""
    import pooch

    cache = cache or Path(pooch.os_cache("ellipsoid-bench"), "data")
    if not (cache / name).exists():
        logger.info("Downloading %s", url)
    pooch_logger = pooch.get_logger()
    level = pooch_logger.level
    pooch_logger.setLevel(logging.WARNING)
    try:
        downloader = pooch.HTTPDownloader(timeout=TIMEOUT, chunk_size=65536)
        return Path(pooch.retrieve(url, sha256, name, cache, downloader=downloader))
    except OSError as error:  # which includes every error of requests
        raise Unavailable(f"{name} could not be downloaded: {_cause(error, url, cache)}.") from None
    except ValueError:
        raise Unavailable(f"The download of {name} has the wrong checksum.") from None
    finally:
        pooch_logger.setLevel(level)


def _cause(error: OSError, url: str, cache: Path) -> str:
    """In a few words, since requests' own messages run to several lines."""
    from requests import exceptions

    if isinstance(error, exceptions.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code}"
    if isinstance(error, exceptions.ChunkedEncodingError):
        return "the transfer was cut off"
    if isinstance(error, ValueError):
        return f"{url} is not an http or https address"
    if isinstance(error, exceptions.RequestException):
        return "the server could not be reached"
    return f"the folder {cache} cannot be written to"
