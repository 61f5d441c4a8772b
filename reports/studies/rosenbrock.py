"""The loss on each pair of components, and each fitter's ellipse on the paper's pair."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reports.document.sections import Section, save_figure, save_table
from reports.document.tables import Table
from reports.folder.results import Results
from reports.folder.study_data import ellipsoid_of, read_facts, read_measure, read_table, styles_of
from reports.formatting.labels import number
from reports.formatting.style import FAILURE_COLOR, PAGE_WIDTH, FitterStyle
from reports.formatting.text import plot_text
from reports.plotting.ellipsoids import draw_points, shadow
from reports.studies.marks import GROUP_COLORS, median_and_range, tally

_PAIRS = ["(1, 2)", "(1, 3)", "(2, 3)"]
_DATA = {"exact": "Exact samples", "authors": "The authors' file"}
_DASHES = ("-", "-", "--", "-.", "-", ":", "--")  # so that fits which coincide both show


def draw(results: Results) -> list[Section]:
    losses = read_table(results, "losses")
    figure = save_figure(
        _figure(results, losses),
        results.folder,
        "rosenbrock",
        "Left: CTEF's loss on each pair of principal components; for exact samples, the median "
        "and the middle 80% of the draws. Right: the points on components 1 and 3 (the first "
        "draw), and each fitter's ellipse. HES equals SOD in two dimensions.",
    )
    wins = read_measure(results, "pair_13_wins_every_w")
    text = (
        f"Components (1, 3) have the lowest loss at every w in {tally(wins['exact'])} exact "
        "draws of the density that the paper states. "
    )
    if "authors" in wins:
        verdict = "do" if wins["authors"].all() else "do not"
        text += f"On the authors' file, which follows another distribution, they {verdict}."
    else:
        text += f"\n\nThe authors' file is left out. {read_facts(results)['absence']}"
    tables = [_winners_table(results, losses), _fitters_table(results)]
    return [Section("Rosenbrock", text, [figure], tables)]


def _winners_table(results: Results, losses: pd.DataFrame) -> Table:
    rows = [
        {"Data": _DATA[group["data"].iloc[0]], "w": f"{group['w'].iloc[0]:g}"}
        | {pair: tally(group[_PAIRS].idxmin(axis=1) == pair) for pair in _PAIRS}
        for _, group in losses.groupby(["data", "w"], sort=False)
    ]
    caption = "The draws in which each pair of components has the lowest loss."
    return save_table(pd.DataFrame(rows), results.folder, "rosenbrock_pairs", caption)


def _fitters_table(results: Results) -> Table:
    lengths, styles = read_measure(results, "longest_axis_over_ctef"), styles_of(results)
    fits = read_table(results, "fits")
    published = fits[fits["data"] == "authors"].set_index("fitter")
    rows = []
    for label, failed in read_measure(results, "failed").items():
        row = {"Fitter": styles[label].name, "Failed": tally(failed)}
        row["Longest axis over CTEF's"] = median_and_range(lengths[label][failed == 0])
        if label in published.index:
            longest = published["longest"][label]
            row["Longest semi-axis, authors' file"] = (
                number(longest) if longest < np.inf else "failed"
            )
        rows.append(row)
    caption = (
        "Fits on components 1 and 3 of exact samples: the median of those that did not fail, "
        "and the range of the middle 95%."
    )
    return save_table(pd.DataFrame(rows), results.folder, "rosenbrock_fitters", caption)


def _figure(results: Results, losses: pd.DataFrame) -> Figure:
    fits, points = read_table(results, "fits"), read_table(results, "points")
    present = list(losses["data"].unique())
    figure = Figure((PAGE_WIDTH, 2.6 * len(present)), layout="constrained")
    panels = figure.subplots(len(present), 2, squeeze=False, width_ratios=[2, 3])
    for (left, right), data in zip(panels, present, strict=True):
        _draw_losses(left, losses[losses["data"] == data])
        plane = points.loc[points["data"] == data, ["x", "y"]].to_numpy()
        _draw_fits(right, plane, fits[fits["data"] == data], styles_of(results))
        left.set_title(_DATA[data])
        right.set_title(f"{_DATA[data]}, n = {len(plane):,}")
    return figure


def _draw_losses(ax: Axes, losses: pd.DataFrame) -> None:
    for pair, color, marker in zip(_PAIRS, GROUP_COLORS, "os^", strict=False):
        low, middle, high = (losses.groupby("w")[pair].quantile(q) for q in (0.1, 0.5, 0.9))
        ax.fill_between(middle.index, low, high, color=color, alpha=0.15, linewidth=0)
        ax.plot(middle.index, middle, color=color, marker=marker, label=pair)
    ax.set(xlabel="w", ylabel="loss", yscale="log", xticks=losses["w"].unique())
    ax.legend(title="components")


def _draw_fits(
    ax: Axes, points: np.ndarray, fits: pd.DataFrame, styles: dict[str, FitterStyle]
) -> None:
    draw_points(ax, points, s=2)
    margin = 0.2 * np.ptp(points, axis=0)
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    for position, (_, fit) in enumerate(fits.iterrows()):
        style = styles[fit.fitter]
        name = plot_text(style.name, 24)
        if fit.status == "ok":
            curve = shadow(ellipsoid_of(fit))
            ax.plot(
                *curve.T, color=style.color, linestyle=_DASHES[position % len(_DASHES)], label=name
            )
        else:
            ax.plot([], [], "x", color=FAILURE_COLOR, label=f"{name}: no fit")
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    ax.set(xlabel="component 1", ylabel="component 3")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
