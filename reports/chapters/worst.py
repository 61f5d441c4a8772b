"""Each fitter's worst trial and first failure, drawn."""

import json
import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fitters import Ellipsoid
from fitters.arrays import Array
from reports.document.sections import Section, save_figures
from reports.folder.manifest import ResultsError
from reports.folder.results import Results
from reports.formatting.labels import number, setting
from reports.formatting.style import FAILURE_COLOR, PAGE_WIDTH, POINT_COLOR, TRUTH_COLOR
from reports.plotting.ellipsoids import Outline, coordinate_view, draw_scene
from reports.plotting.panels import Spacing, even_chunks, panel_grid, set_title

_COLUMNS = 4
_PANELS = 16
_WIDEST_VIEW = 3.5  # in longest semi-axes of the truth, each way from its centre


def worst_sections(results: Results) -> list[Section]:
    """None until the run has finished."""
    path = results.folder / "worst.json"
    if not path.is_file():
        return []
    try:
        trials = json.loads(path.read_text(encoding="utf-8"))
    except ValueError:
        raise ResultsError(f"{path} is damaged. Delete it, and repeat the `run` command.") from None
    trials = [trial for trial in trials if trial["fitter"] in results.design.styles]
    if not trials:
        return []
    trials.sort(key=lambda trial: trial["status"] != "ok")
    legend = [
        Line2D([], [], color=POINT_COLOR, marker=".", linestyle="", label="Points"),
        Line2D([], [], color=TRUTH_COLOR, linestyle="--", label="True ellipsoid"),
        Line2D([], [], color=TRUTH_COLOR, label="Fit, in the fitter's colour"),
    ]
    caption = (
        "Each fitter's successful trial with the largest offset error, and then its first failure "
        "if it had one. Crosses are centres. Above two dimensions, the picture is a projection on "
        "a plane that holds both centres. A fit much larger than the truth runs off its panel."
    )
    spacing = Spacing(
        height=1.4, left=0.1, top=0.5, bottom=0.05, between_columns=0.12, between_rows=0.55
    )
    figures = []
    for page in even_chunks(trials, _PANELS):
        shape = (math.ceil(len(page) / _COLUMNS), _COLUMNS)
        figure, axes = panel_grid(shape, spacing, width=PAGE_WIDTH, legend=legend)
        for ax, trial in zip(axes.flat, page, strict=False):
            _draw_trial(ax, results, trial)
        for ax in axes.flat[len(page) :]:
            ax.remove()
        figures.append((figure, caption))
    return [Section("Worst trials", figures=save_figures(figures, results.folder, "worst"))]


def _draw_trial(ax: Axes, results: Results, trial: dict[str, Any]) -> None:
    style = results.design.styles[trial["fitter"]]
    truth = Ellipsoid.from_dict(trial["truth"])
    outlines = [Outline(truth, dashed=True)]
    if fit := trial["fit"]:
        outlines.append(Outline(Ellipsoid.from_dict(fit), style.color))
    view = _revealing_view(truth, outlines[-1].ellipsoid)
    draw_scene(ax, np.array(trial["points"]), outlines, view)
    ax.set_axis_off()
    _limit_view(ax, truth.center @ view, _WIDEST_VIEW * truth.semi_axes[0])

    known = trial | trial["cell"]
    columns = [*results.design.naming_columns, *results.design.option_columns]
    where = [setting(name, known[name]) for name in columns if known.get(name) is not None]
    errors = (trial[f"{measure}_error"] for measure in ("offset", "shape"))
    offset, shape = (number(math.inf if error is None else error) for error in errors)
    ok = trial["status"] == "ok"
    outcome = f"offset {offset}, shape {shape}" if ok else f"failed: {trial['status']}"
    lines = [style.name, ", ".join([*where, f"trial {trial['trial']}"]), outcome]
    set_title(ax, lines, 32, size=7, color="black" if ok else FAILURE_COLOR)


def _revealing_view(truth: Ellipsoid, fit: Ellipsoid) -> Array:
    """A plane that shows the offset at its full length, and as much of the truth as it can."""
    if len(truth.center) == 2:
        return coordinate_view(2)
    offset = fit.center - truth.center
    if np.linalg.norm(offset) < 1e-9 * truth.semi_axes[0]:
        return truth.directions[:, :2]
    across = offset / np.linalg.norm(offset)
    rest = truth.shape_matrix - np.outer(across, across @ truth.shape_matrix)
    return np.column_stack([across, np.linalg.svd(rest)[0][:, 0]])


def _limit_view(ax: Axes, center: Array, reach: float) -> None:
    """Show everything within reach of the centre, at one scale in both directions."""
    low = np.maximum(ax.dataLim.min, center - reach)
    high = np.minimum(ax.dataLim.max, center + reach)
    box = np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size)
    half = 0.53 * box * ((high - low) / box).max()
    (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
    ax.set(aspect="auto", xlim=(left, right), ylim=(bottom, top))
