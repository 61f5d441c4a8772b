"""Median error against a variable that is swept over many values."""

import math

import pandas as pd
from matplotlib.axes import Axes

from reports.document.sections import SavedFigure, save_figures
from reports.folder.design import Design
from reports.folder.results import Results
from reports.formatting.labels import MEASURES, variable_name
from reports.plotting.bounds import (
    BOUND_CAPTION,
    Bound,
    bound_legend,
    draw_bound_curve,
    read_bounds,
)
from reports.plotting.curves import draw_curves, find_abscissa, finish_axes, spans_decades
from reports.plotting.panels import Spacing, even_chunks, legend_line, panel_grid, set_title
from reports.statistics.boxes import SMALLEST_ERROR

_GAP = Bound(math.nan, math.nan, math.nan)
_FEWEST_VALUES = 5
_RUNS_IN_A_FIGURE = 3


def trend_figures(results: Results) -> list[SavedFigure]:
    """None unless a numeric variable takes five values or more."""
    design = results.design
    abscissa = find_abscissa(design, _FEWEST_VALUES)
    if abscissa is None:
        return []
    column, summary, bounds = abscissa.column, results.derived("summary"), read_bounds(results)
    summary["x"] = [design.cells[cell][column] for cell in summary["cell"]]
    legend = [legend_line(entrant.style) for entrant in design.entrants.values()]
    caption = (
        f"Median errors against {variable_name(column)}, with 95% bootstrap intervals. A cross "
        "above a panel marks an infinite median: at least half of the fits failed."
    )
    if bounds:
        legend, caption = legend + bound_legend(), f"{caption} {BOUND_CAPTION}"
    spacing = Spacing(height=2.2, between_columns=0.75, between_rows=0.8, right=0.2, top=0.34)
    figures = []
    for runs in even_chunks(abscissa.runs, _RUNS_IN_A_FIGURE):
        figure, axes = panel_grid((len(runs), 2), spacing, legend=legend)
        for row, run in zip(axes, runs, strict=True):
            x = [design.cells[cell][column] for cell in run]
            for ax, measure in zip(row, MEASURES, strict=True):
                ax.set_xscale("log" if spans_decades(x) else "linear")
                _draw_medians(ax, design, summary[summary["cell"].isin(run)], measure)
                if measure == "offset" and bounds.keys() & set(run):
                    draw_bound_curve(ax, x, [bounds.get(cell, _GAP) for cell in run])
                finish_axes(ax, column, x)
                set_title(ax, [", ".join(design.settings(run[0], abscissa.facets))], 50, pad=10)
        figures.append((figure, caption))
    return save_figures(figures, results.folder, "medians")


def _draw_medians(ax: Axes, design: Design, summary: pd.DataFrame, measure: str) -> None:
    names = {f"{measure}_median{end}": end.lstrip("_") or "y" for end in ("", "_low", "_high")}
    values = summary[list(names)].rename(columns=names).clip(lower=SMALLEST_ERROR)
    ax.set_yscale("log" if spans_decades(values["y"].tolist()) else "linear")
    ax.set_ylabel(f"Median {measure} error")
    draw_curves(ax, design, values.join(summary[["entrant", "x"]]))
