"""The boxes in which CTEF looks for the centre."""

import math

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from reports.document.sections import Section, save_figure, save_table
from reports.folder.results import Results
from reports.folder.study_data import ellipsoid_of, read_facts, read_measure, read_table
from reports.formatting.labels import setting
from reports.formatting.style import MEDIAN_COLOR, PAGE_WIDTH, fitter_style, lighter
from reports.plotting.ellipsoids import Outline, draw_scene
from reports.studies.marks import GROUP_COLORS, tally


def draw(results: Results) -> list[Section]:
    facts, inside = read_facts(results), read_measure(results, "center_inside")
    data = ", ".join(setting(key, facts[key]) for key in ("n", "tau", "noise", "axis_ratio"))
    figure = save_figure(
        _figure(results),
        results.folder,
        "feasible_set",
        f"The centre's feasible set in the points' principal frame ({data}). It is the points' "
        "bounding box, scaled by w about its midpoint c₀. A cross marks each ellipse's centre.",
    )
    rows = {"w": [name.removeprefix("w=") for name in inside]}
    rows["True centre inside"] = [tally(flags) for flags in inside.values()]
    caption = "The draws in which the box holds the true centre."
    table = save_table(pd.DataFrame(rows), results.folder, "feasible_set", caption)
    return [Section("The feasible set", figures=[figure], tables=[table])]


def _figure(results: Results) -> Figure:
    boxes, points = read_table(results, "boxes"), read_table(results, "points").to_numpy()
    truth = Outline(ellipsoid_of(read_table(results, "truth").iloc[0]), label="truth", dashed=True)
    rows = math.ceil(len(boxes) / 2)
    figure = Figure((PAGE_WIDTH, 0.4 + 2.4 * rows), layout="constrained")
    for position, (_, box) in enumerate(boxes.iterrows(), start=1):
        ax = figure.add_subplot(rows, min(len(boxes), 2), position)
        blue = GROUP_COLORS[0]
        area = Rectangle(box.low, *(box.high - box.low), label="feasible centres", zorder=0.5)
        area.set(facecolor=lighter(blue, 0.82), edgecolor=blue, linewidth=0.7)
        ax.add_patch(area)
        middle = (box.low + box.high) / 2
        ax.plot(*middle, "*", markersize=9, color=MEDIAN_COLOR, label="$c_0$")
        fit = Outline(ellipsoid_of(box), fitter_style("ctef").color, "CTEF")
        draw_scene(ax, points, [truth, fit])
        ax.set(title=f"w = {box.w:g}", xlabel="component 1", ylabel="component 2")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure
