"""A statistic of the summary against a swept variable: a curve for each fitter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator
from matplotlib.transforms import ScaledTranslation

from reports.folder.design import Design
from reports.formatting.labels import variable_name, variable_value
from reports.formatting.text import plot_text
from reports.plotting.panels import plain_ticks

_LOG_SPAN = 10


@dataclass(frozen=True)
class Abscissa:
    """A numeric swept variable, and the runs of cells along which it alone changes."""

    column: str
    runs: list[list[int]]
    facets: list[str]  # the columns that tell the runs apart


def find_abscissa(design: Design, fewest_values: int) -> Abscissa | None:
    """The numeric variable with the most values, if it has enough."""
    numeric = [column for column in design.swept if design.is_numeric(column)]
    column = max(numeric, key=lambda name: len(design.values(name)), default=None)
    if column is None or len(design.values(column)) < fewest_values:
        return None
    facets = [name for name in design.naming_columns if not design.settles(column, name)]
    runs = [sorted(run, key=lambda i: design.cells[i][column]) for run in design.grouped(facets)]
    if max(map(len, runs)) < fewest_values:
        return None
    return Abscissa(column, runs, facets)


def spans_decades(values: Sequence[float]) -> bool:
    finite = np.asarray(values)[np.isfinite(values)]
    return bool(len(finite) and finite.min() > 0 and finite.max() >= _LOG_SPAN * finite.min())


def draw_curves(ax: Axes, design: Design, rows: pd.DataFrame) -> None:
    """`rows` has entrant, x, y, low and high. A cross above the axes is an infinite y."""
    lost = list(rows.loc[np.isinf(rows["y"]), "entrant"].unique())
    for key, entrant in design.entrants.items():
        own = rows[rows["entrant"] == key].sort_values("x")
        x, y, low, high = (own[name].to_numpy(float) for name in ("x", "y", "low", "high"))
        style = entrant.style
        ax.plot(x, np.where(np.isinf(y), np.nan, y), color=style.color, marker=style.marker)
        known = np.isfinite(low) & np.isfinite(high)
        ax.fill_between(x, low, high, where=known, color=style.color, alpha=0.18, linewidth=0)
        if key in lost:
            # Above the axis, where it cannot be read as a value, and beside the others' marks.
            shift = (0.045 * (lost.index(key) - (len(lost) - 1) / 2), 0.05)
            place = ax.get_xaxis_transform() + ScaledTranslation(*shift, ax.figure.dpi_scale_trans)
            at = x[np.isinf(y)]
            (marks,) = ax.plot(at, np.ones(len(at)), "x", transform=place, clip_on=False)
            marks.set(color=style.color, markersize=3.5)
            ax.update_datalim([(value, 1) for value in at], updatey=False)


def finish_axes(ax: Axes, column: str, values: Sequence[float]) -> None:
    """Ticks and a grid. The horizontal ticks are the swept values, less any that would crowd."""
    ax.grid()
    plain_ticks(ax.yaxis)
    if ax.get_yscale() == "linear":
        ax.set_ylim(bottom=0)
    positions = np.log(values) if ax.get_xscale() == "log" else np.asarray(values, dtype=float)
    inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    widest = max(len(variable_value(column, value)) for value in values)
    gap = np.ptp(positions) * (0.055 * widest + 0.1) / inches
    kept = [0]
    for i in range(1, len(values)):
        if positions[i] - positions[kept[-1]] >= gap:
            kept.append(i)
    ax.xaxis.set_major_locator(FixedLocator([values[i] for i in kept]))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: variable_value(column, x)))
    ax.set_xlabel(plot_text(variable_name(column), 30))
