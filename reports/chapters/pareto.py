"""The suite's scores against time, with the fitters that no other beats at both."""

import math
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from reports.chapters.scorecard import suite_styles, track_name
from reports.document.sections import Section, save_figure
from reports.folder.results import Results
from reports.formatting.style import TRUTH_COLOR, FitterStyle
from reports.plotting.panels import Spacing, legend_line, panel_grid, plain_ticks, set_title

_COLUMNS = 3
_FRONT: dict[str, Any] = {"color": TRUTH_COLOR, "linewidth": 0.7, "linestyle": "--"}


def pareto_section(suite: Results) -> Section:
    card, styles = suite.derived("scorecard").dropna(subset="seconds"), suite_styles(suite)
    if card.empty:
        return Section("Error against time", "No fit ran to its end, so there are no times.")
    tracks = card.groupby("track", sort=False)
    legend = [legend_line(styles[key]) for key in card["fitter"].unique()]
    for entry in legend:
        entry.set(linestyle="", markersize=5)
    legend.append(Line2D([], [], label="Pareto front", **_FRONT))
    spacing = Spacing(height=1.9, between_columns=0.5, between_rows=0.7, right=0.15)
    columns = min(_COLUMNS, len(tracks))
    figure, axes = panel_grid((math.ceil(len(tracks) / columns), columns), spacing, legend=legend)
    fronts = []
    for ax, (track, own) in zip(axes.flat, tracks, strict=False):
        front = pareto_front(own[own["cells"] == own["cells"].max()])
        _draw_panel(ax, own, front, styles)
        set_title(ax, [track_name(str(track))])
        names = ", ".join(styles[key].name for key in front["fitter"])
        fronts.append(f"{track_name(str(track))}: {names}.")
    for ax in axes[:, 0]:
        ax.set_ylabel("Score")
    for ax in axes.flat[len(tracks) :]:
        ax.remove()
    caption = (
        "A fitter is on the front if no other is both quicker and more accurate. From the "
        f"quickest, the fronts are these. {' '.join(fronts)} The times come from workers that "
        "share the machine, so small differences mean little."
    )
    return Section(
        "Error against time", figures=[save_figure(figure, suite.folder, "pareto", caption)]
    )


def pareto_front(card: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a lower score than every quicker one, quickest first."""
    by_time = card.sort_values(["seconds", "score"])
    return by_time[by_time["score"] < by_time["score"].cummin().shift(fill_value=math.inf)]


def _draw_panel(
    ax: Axes, card: pd.DataFrame, front: pd.DataFrame, styles: dict[str, FitterStyle]
) -> None:
    ax.set(xscale="log", yscale="log", xlabel="Time of a fit (ms)")
    ax.step(1e3 * front["seconds"], front["score"], where="post", **_FRONT)
    for row in card.to_dict("records"):
        style, time = styles[row["fitter"]], 1e3 * row["seconds"]
        ax.plot([time, time], [row["score_low"], row["score_high"]], color=style.color, lw=0.6)
        ax.plot(time, row["score"], color=style.color, marker=style.marker, markersize=5)
    ax.grid()
    plain_ticks(ax.xaxis)
    plain_ticks(ax.yaxis)
