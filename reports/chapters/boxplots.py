"""Box plots of the paper's two errors, and of the two measures that see size."""

import math
from collections.abc import Sequence

import numpy as np

from reports.chapters.box_figure import Panel, boxplot_figure, figure_cells
from reports.document.sections import SavedFigure, Section, save_figures
from reports.folder.design import Design
from reports.folder.results import Results
from reports.formatting.labels import MEASURES
from reports.plotting.bounds import BOUND_CAPTION, Bound, read_bounds
from reports.statistics.boxes import SMALLEST_ERROR, Box, box_of, default_cutoff, needs_log_axis

_VOLUME_RANGES = (1.001, 1000)  # of a panel, each way from 1
_SIZE = (
    "The offset and shape errors ignore size, so a tiny ellipsoid can do well on both. The surface "
    "error counts centre, size and shape as one length: the root mean square distance between "
    "matching points of the fit and the truth, over the true mean radius. The volume ratio is the "
    "fit's volume over the truth's, among the successful fits."
)


def boxplot_figures(results: Results) -> list[SavedFigure]:
    panels = {measure: measure_panels(results, measure) for measure in MEASURES}
    return _figures(results, panels, "boxplots", "Offset and shape errors")


def size_sections(results: Results) -> list[Section]:
    """None for a folder of format 1."""
    if not results.design.sees_size:
        return []
    panels = {"surface": measure_panels(results, "surface"), "volume": _volume_panels(results)}
    figures = _figures(results, panels, "size", "Surface errors and volume ratios")
    return [Section("Surface error and size", _SIZE, figures)]


def measure_panels(results: Results, measure: str) -> list[Panel]:
    """A panel for each cell. They are all linear or all logarithmic."""
    chosen = results.manifest["report"].get(f"{measure}_cutoff")
    bounds = read_bounds(results) if measure == "offset" else {}
    rows = _boxes(results.design, f"{measure}_error")
    drawn = [[box for box in row if box] for row in rows]
    log = any(needs_log_axis(boxes, chosen) for boxes in drawn)
    panels = []
    for cell, boxes in enumerate(drawn):
        cutoff, bound = chosen or default_cutoff(boxes, log), bounds.get(cell)
        floor = _log_floor(boxes, cutoff, bound) if log else 0.0
        panels.append(Panel(f"{measure.capitalize()} error", rows[cell], floor, cutoff, log, bound))
    return panels


def _log_floor(boxes: list[Box], cutoff: float, bound: Bound | None) -> float:
    lows = [box.q25 / 5 for box in boxes] + [cutoff / 100]
    lows += [bound.q25 / 2] if bound else []
    return 10.0 ** math.floor(math.log10(max(min(lows), SMALLEST_ERROR)))


def _volume_panels(results: Results) -> list[Panel]:
    """The axis is as long each way, and is cut off as an error's is, for the error |log ratio|."""
    panels = []
    for boxes in _boxes(results.design, "volume_ratio"):
        with np.errstate(divide="ignore"):
            misses = [box_of(np.abs(np.log(box.errors))) for box in boxes if box]
        reach = default_cutoff([box for box in misses if box])
        limit = math.exp(np.clip(reach, *np.log(_VOLUME_RANGES)))
        panels.append(Panel("Volume ratio", boxes, 1 / limit, limit, logarithmic=True, ideal=1.0))
    return panels


def _boxes(design: Design, column: str) -> list[list[Box | None]]:
    """For each cell, a box for each entrant."""
    groups = design.fits.groupby(["cell", "entrant"])[column]
    found = {key: box_of(values.to_numpy()) for key, values in groups}
    return [[found.get((i, key)) for key in design.entrants] for i in range(len(design.cells))]


def _figures(
    results: Results, panels: dict[str, list[Panel]], name: str, subject: str
) -> list[SavedFigure]:
    design = results.design
    pages = [
        (boxplot_figure(design, cells, panels), _caption(subject, design, cells, panels))
        for cells in figure_cells(design)
    ]
    return save_figures(pages, results.folder, name)


def _caption(
    subject: str, design: Design, cells: Sequence[int], by_measure: dict[str, list[Panel]]
) -> str:
    panels = [row[cell] for row in by_measure.values() for cell in cells]
    fixed, cases = design.fixed_settings(), design.case_settings(cells)
    where = (f" at {fixed}" if fixed else "") + (f" ({cases})" if cases else "")
    sentences = [
        f"{subject}{where}.",
        "Orange lines are medians, boxes span the quartiles, and whiskers reach 1.5 times the "
        "interquartile range. Each panel has its own axis, which ends at the cut-off. "
        "Red numbers count the fits that failed or passed it. A failed fit is an infinite error "
        "in the quartiles too.",
    ]
    if any(box and not p.floor <= box.median <= p.cutoff for p in panels for box in p.boxes):
        sentences.append("An orange triangle is a median beyond the cut-off.")
    if any(panel.logarithmic for panel in panels):
        sentences.append("An axis is logarithmic where a linear one would flatten some boxes.")
    if any(box is None for panel in panels for box in panel.boxes):
        sentences.append("A fitter marked n/a does not apply there.")
    if any(panel.bound for panel in panels):
        sentences.append(BOUND_CAPTION)
    return " ".join(sentences)
