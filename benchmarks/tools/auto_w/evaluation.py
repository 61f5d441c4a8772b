"""The automatic w against the best fixed w of each of the paper's cells."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness.engine.run import run_experiment

FIXED_WEIGHTS = (0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 3)
GROUPS = (("tau3", "noise3"), ("tau10", "noise10"))
_CELL = ["p", "n", "tau", "noise"]


def evaluation_report(trials: int) -> str:
    blocks = []
    for group in GROUPS:
        rows = pd.concat([_rows(name, trials) for name in group])
        ratios = relative_medians(rows.drop_duplicates([*_CELL, "fitter", "trial"]))
        table = ratios.rename_axis(columns="w")
        means = np.exp(np.log(ratios).mean()).to_frame("geometric mean").T
        blocks += [
            f"{' and '.join(group)}: median error over that of the cell's best fixed w",
            *(frame.to_string(float_format="{:.2f}".format) for frame in (table, means)),
        ]
    return "\n\n".join(blocks)


def relative_medians(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each cell and measure, and a column for each w."""
    errors = rows.melt([*_CELL, "fitter"], ["offset_error", "shape_error"], "measure")
    medians = errors.pivot_table("value", [*_CELL, "measure"], "fitter", "median", sort=False)
    return medians.div(medians.drop(columns="auto").min(axis=1), axis=0)


def _rows(experiment: str, trials: int) -> pd.DataFrame:
    lineup = ",".join(
        f"{{name:ctef,label:'{w}',options:{{w:{w}}}}}" for w in ("auto", *FIXED_WEIGHTS)
    )
    with tempfile.TemporaryDirectory() as scratch:
        overrides = [f"+experiment={experiment}", f"trials={trials}", f"fitters=[{lineup}]"]
        folder = run_experiment([*overrides, f"out={Path(scratch, 'run')}"], report=False)
        return pd.read_parquet(folder / "trials.parquet")
