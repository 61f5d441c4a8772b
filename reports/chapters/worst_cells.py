"""Where each fitter loses most in each track of the suite, with a typical fit there."""

import textwrap
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from reports.chapters.scorecard import suite_styles, track_name
from reports.document.sections import Section, save_figures, save_table
from reports.folder.results import Results
from reports.formatting.labels import number
from reports.formatting.style import FAILURE_COLOR, FitterStyle
from reports.formatting.text import plot_text
from reports.plotting.panels import Spacing, even_chunks, panel_grid, set_title
from reports.plotting.trial import TRIAL_CAPTION, draw_trial, trial_legend
from reports.statistics.scorecard import worst_cells

_ROWS = 6
_SPACING = Spacing(
    height=0.95, left=0.32, top=0.55, bottom=0.05, between_columns=0.1, between_rows=0.58
)
_PANEL_WIDTH = 1.38


def worst_cells_section(suite: Results) -> Section:
    styles, tracks = suite_styles(suite), suite.manifest["tracks"]
    # The reference fitters come last: whoever added a fitter wants to see that one.
    order = sorted(
        suite.derived("scorecard")["fitter"].unique(), key=suite.manifest["reference"].__contains__
    )
    worst = worst_cells(suite.derived("cells")).set_index("fitter").loc[order].reset_index()
    cells = {(row["fitter"], row["track"]): row for row in worst.to_dict("records")}
    trials = {(each["fitter"], each["track"]): each for each in suite.records("examples")}
    caption = (
        "A row for each fitter: its worst cell in each track, and the trial there with its median "
        f"error. The ratio is to the cell's best reference fitter. {TRIAL_CAPTION}"
    )
    pages = []
    for page in even_chunks(order, _ROWS):
        width = max(3.6, _SPACING.left + _PANEL_WIDTH * len(tracks))
        shape = (len(page), len(tracks))
        figure, axes = panel_grid(shape, _SPACING, width=width, legend=trial_legend())
        for row, fitter in zip(axes, page, strict=True):
            name = plot_text(styles[fitter].name, 24)
            middle = row[0].get_position().intervaly.mean()
            figure.text(
                0.12 / width, middle, name, rotation=90, ha="center", va="center", weight="bold"
            )
            for ax, track in zip(row, tracks, strict=True):
                ax.set_axis_off()
                if (fitter, track) in cells:
                    _draw_panel(ax, cells[fitter, track], trials[fitter, track], styles)
        pages.append((figure, caption))
    shown = pd.DataFrame(
        {
            "Fitter": [styles[key].name for key in worst["fitter"]],
            "Track": worst["track"].map(track_name),
            "Cell": worst["cell_name"],
            "Ratio": worst["ratio"],
            "Best there": [styles[key].name for key in worst["best"]],
        }
    )
    caption = "Each fitter's worst cell in each track."
    table = save_table(shown, suite.folder, "worst_cells", caption, data=worst, folded=True)
    figures = save_figures(pages, suite.folder, "worst_cells")
    return Section("Worst cells", figures=figures, tables=[table])


def _draw_panel(
    ax: Axes, cell: dict[Any, Any], trial: dict[str, Any], styles: dict[str, FitterStyle]
) -> None:
    draw_trial(ax, trial, styles[cell["fitter"]].color)
    ok = trial["status"] == "ok"
    outcome = f"{number(cell['ratio'])} × {styles[cell['best']].name}"
    unbroken = cell["cell_name"].replace(" = ", "\xa0=\xa0")
    where = textwrap.wrap(f"{track_name(cell['track'])}: {unbroken}", 30)
    lines = [*where, outcome if ok else f"failed: {trial['status']}"]
    set_title(ax, lines, 32, size=6, color="black" if ok else FAILURE_COLOR)
