"""Each method's clusters on the first draw, and its scores over all the draws."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reports.document.sections import SavedFigure, Section, save_figure, save_table
from reports.document.tables import Table
from reports.folder.results import Results
from reports.folder.study_data import ellipsoid_of, read_facts, read_measure, read_table, styles_of
from reports.formatting.labels import ABSENT, counted
from reports.formatting.style import MEDIAN_COLOR, PAGE_WIDTH, POINT_COLOR, TRUTH_COLOR
from reports.plotting.ellipsoids import shadow
from reports.studies.marks import FAINT_COLOR, GROUP_COLORS, bare_panel

_DATASETS = {
    "circles": "Circles",
    "moons": "Moons",
    "ellipses": "Ellipses, 0.5% noise",
    "noisier_ellipses": "Ellipses, 1% noise",
}
_PICTURED = {
    "ellipsoid": "EllipsoidClustering",
    "published": "Paper's algorithm",
    "kmeans": "Mini-batch k-means",
    "affinity": "Affinity propagation",
    "mean_shift": "Mean shift",
    "spectral": "Spectral",
    "ward": "Ward",
    "agglomerative": "Agglomerative",
    "dbscan": "DBSCAN",
    "optics": "OPTICS",
    "birch": "BIRCH",
    "gaussian_mixture": "Gaussian mixture",
}
_METHODS = {
    "true_ellipses": "Nearest true ellipse",
    **_PICTURED,
    **{
        f"{name}_tuned": f"{_PICTURED[name]}, tuned"
        for name in ("spectral", "agglomerative", "dbscan")
    },
}
_FIGURES = {
    "clustering_circles_moons": ("circles", "moons"),
    "clustering_ellipses": ("ellipses", "noisier_ellipses"),
}
_COLUMNS = 6

Scores = dict[str, pd.Series]  # by "dataset/method"


def draw(results: Results) -> list[Section]:
    facts, scores = read_facts(results), read_measure(results, "ari")
    datasets = list(read_table(results, "pictures")["dataset"].unique())
    figures = [
        _pictures(results, name, shown)
        for name, group in _FIGURES.items()
        if (shown := [dataset for dataset in group if dataset in datasets])
    ]
    text = (
        "The score is the adjusted Rand index: 1 for the true clusters, and 0 by chance. "
        f"EllipsoidClustering fits with {styles_of(results)[facts['fitter']].name}. The paper's "
        "algorithm has as many starts, half at random. The other methods have the settings of "
        "scikit-learn's gallery, as in the paper; a tuned one has its neighbourhood chosen on "
        f"{facts['tuning_draws']} further draws, knowing their labels. Points where ellipses cross "
        "cannot be told apart, so the nearest true ellipse shows about the best possible score."
    )
    figures.append(_score_figure(results, scores, datasets))
    return [Section("Clustering", text, figures, [_table(results, scores, datasets)])]


def _pictures(results: Results, name: str, datasets: list[str]) -> SavedFigure:
    pictures, ellipses = read_table(results, "pictures"), read_table(results, "ellipses")
    scores, rows = read_measure(results, "ari"), math.ceil(len(_PICTURED) / _COLUMNS)
    figure = Figure((PAGE_WIDTH, (0.2 + 1.35 * rows) * len(datasets)), layout="constrained")
    bands = figure.subfigures(len(datasets), 1, squeeze=False).flat
    for band, dataset in zip(bands, datasets, strict=True):
        band.suptitle(_DATASETS[dataset], fontsize=8, fontweight="bold")
        for ax, method in zip(band.subplots(rows, _COLUMNS).flat, _PICTURED, strict=True):
            points, fits = (
                table[(table["dataset"] == dataset) & (table["method"] == method)]
                for table in (pictures, ellipses)
            )
            _draw_clusters(ax, points, fits)
            ax.set_title(_PICTURED[method], fontsize=7)
            score = f"{scores[f'{dataset}/{method}'][0]:z.2f}"
            ax.text(0.98, 0.02, score, ha="right", va="bottom", size=6, transform=ax.transAxes)
    caption = "Each method's clusters and score on the first draw. Grey points are in no cluster."
    return save_figure(figure, results.folder, name, caption)


def _draw_clusters(ax: Axes, points: pd.DataFrame, fits: pd.DataFrame) -> None:
    colors = [
        FAINT_COLOR if i < 0 else GROUP_COLORS[i % len(GROUP_COLORS)] for i in points["label"]
    ]
    ax.scatter(points["x"], points["y"], s=4, c=colors, linewidths=0, zorder=3)
    for fit in fits.itertuples():
        ax.plot(*shadow(ellipsoid_of(fit)).T, color=TRUTH_COLOR, linewidth=0.4)
    bare_panel(ax)
    ax.set(xlim=(-2.4, 2.4), ylim=(-2.4, 2.4), adjustable="box")


def _score_figure(results: Results, scores: Scores, datasets: list[str]) -> SavedFigure:
    figure = Figure((PAGE_WIDTH, 3.4), layout="constrained")
    panels = figure.subplots(1, len(datasets), sharey=True, squeeze=False)[0]
    for ax, dataset in zip(panels, datasets, strict=True):
        for row, method in enumerate(_METHODS):
            if (values := scores.get(f"{dataset}/{method}")) is not None:
                heights = row + np.linspace(-0.3, 0.3, len(values) + 2)[1:-1]
                ax.scatter(values, heights, s=4, color=POINT_COLOR, alpha=0.5, linewidths=0)
                ax.vlines(values.median(), row - 0.4, row + 0.4, color=MEDIAN_COLOR)
        ax.set(title=_DATASETS[dataset], xlim=(-0.08, 1.05), xlabel="adjusted Rand index")
        ax.grid(axis="y")
    panels[0].set_yticks(range(len(_METHODS)), list(_METHODS.values()))
    panels[0].invert_yaxis()
    caption = "The score on each draw, and the median in orange."
    return save_figure(figure, results.folder, "clustering_scores", caption)


def _table(results: Results, scores: Scores, datasets: list[str]) -> Table:
    table = pd.DataFrame({"Method": list(_METHODS.values())})
    for dataset in datasets:
        found = (scores.get(f"{dataset}/{method}") for method in _METHODS)
        table[_DATASETS[dataset]] = [
            ABSENT if values is None else f"{values.median():z.2f} ({(values < 0.5).sum()})"
            for values in found
        ]
    draws = counted(results.manifest["trials"], "draw")
    caption = f"The median score over {draws}, and in brackets how many scored under 0.5."
    return save_table(table, results.folder, "clustering", caption)
