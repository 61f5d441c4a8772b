"""From a folder's trials to its derived tables."""

import importlib
from pathlib import Path

import pandas as pd

from benchmarks.analysis.leaderboard import rank_entrants
from benchmarks.analysis.paired import compare_pairs, pool_pairs
from benchmarks.analysis.summary import summarise, summarise_bands
from reports.csv_files import write_csv
from reports.labels import is_missing
from reports.results import Results, open_results


def analyse(folder: Path) -> None:
    """Write summary.csv, and the other tables that this kind of experiment's report needs."""
    results = open_results(folder)
    manifest = results.manifest
    if manifest["kind"] == "study":
        return
    tables = {"summary": summarise(results.design)}
    if manifest["kind"] == "sweep":
        tables["pairs"] = compare_pairs(results.design)
        tables["pairs_pooled"] = pool_pairs(tables["pairs"])
        tables["leaderboard"] = rank_entrants(tables["summary"], tables["pairs_pooled"])
        if manifest["report"].get("bound"):
            tables["bounds"] = _bounds(results)
    if any(manifest["drawn"].values()):
        tables["bands"] = summarise_bands(results.design, manifest["drawn"])
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")


def _bounds(results: Results) -> pd.DataFrame:
    """The bound where it applies, with each cell's number."""
    bounds = importlib.import_module("benchmarks.analysis.bound").centre_bounds(results)
    columns = results.design.cell_columns
    numbers = {tuple(cell[c] for c in columns): i for i, cell in enumerate(results.design.cells)}
    keys = [
        tuple(None if is_missing(row[c]) else row[c] for c in columns)
        for row in bounds.to_dict("records")
    ]
    return bounds.assign(cell=[numbers[key] for key in keys])
