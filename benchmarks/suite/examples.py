"""examples.json: a typical trial in each fitter's worst cell of each track, ready to draw."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from benchmarks.harness.config.experiment import Experiment
from benchmarks.harness.engine.worst import picture
from reports.folder.fits import read_ellipsoids
from reports.folder.results import Results
from reports.statistics.scorecard import cell_scores, worst_cells


def typical_trials(suite: Results, experiments: Mapping[str, Experiment]) -> list[dict[str, Any]]:
    examples = []
    for track, worst in worst_cells(cell_scores(suite)).groupby("track", sort=False):
        results, experiment = suite.tracks[str(track)], experiments[str(track)]
        groups = results.design.fits.groupby(["cell", "entrant"])
        places = zip(worst["cell"], worst["fitter"], strict=True)
        rows = results.design.fits.loc[[_median_row(groups.get_group(each)) for each in places]]
        fits = read_ellipsoids(results, rows.index)["fit"]
        grid = experiment.grid
        values = [grid.cell_values(cell) for cell in grid.cells]
        for row, fit in zip(rows.to_dict("records"), fits, strict=True):
            cell = grid.cells[values.index(results.design.cells[row["cell"]])]
            sample = cell.sample(experiment.config.seed, row["trial"])
            named = {"track": track, "fitter": row["entrant"], "cell": row["cell"]}
            examples.append(named | {"trial": row["trial"], "status": row["status"]})
            examples[-1] |= picture(sample, fit)
    return examples


def _median_row(rows: pd.DataFrame) -> Any:
    return rows["surface_error"].sort_values(kind="stable").index[len(rows) // 2]
