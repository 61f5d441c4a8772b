"""A results folder, opened for reading."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from reports.csv_files import read_csv
from reports.design import Design

FORMAT_VERSION = 1


class ResultsError(ValueError):
    """The folder is not a results folder that this release can read."""


@dataclass(frozen=True)
class Results:
    """The manifest, and the stored files on demand."""

    folder: Path
    manifest: dict[str, Any]

    @cached_property
    def trials(self) -> pd.DataFrame:
        """A row a fit."""
        try:
            return pd.read_parquet(self.folder / "trials.parquet")
        except (OSError, ValueError):
            raise ResultsError(
                f"{self.folder} has no readable trials.parquet. "
                "Repeat the `run` command that made the folder: it goes on where it stopped."
            ) from None

    @cached_property
    def design(self) -> Design:
        """The trials, with their cells and entrants."""
        if self.trials.empty:
            raise ResultsError(
                f"{self.folder} holds no fits yet. Repeat the `run` command that made the folder."
            )
        return Design(self.trials, self.manifest)

    def derived(self, name: str) -> pd.DataFrame:
        """A table that the analysis stored, such as "summary"."""
        try:
            return read_csv(self.folder / f"{name}.csv")
        except (OSError, ValueError):
            raise ResultsError(
                f"{self.folder} has no readable {name}.csv. The `report` command makes it again."
            ) from None

    @property
    def config_text(self) -> str:
        return (self.folder / "config.yaml").read_text(encoding="utf-8")


def open_results(folder: Path) -> Results:
    try:
        manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
        newer = manifest["format_version"] > FORMAT_VERSION
    except (OSError, ValueError, KeyError, TypeError):
        raise ResultsError(
            f"{folder} is not a results folder: it has no readable manifest.json. "
            "Give the folder that `run` printed."
        ) from None
    if newer:
        raise ResultsError(
            f"{folder} has format version {manifest['format_version']}, and this release reads "
            f"up to {FORMAT_VERSION}. Upgrade ellipsoid-bench."
        )
    return Results(folder, manifest)
