"""A grid of panels laid out in inches. Matplotlib's layout engines would draw it twice more."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, NullLocator

from reports.formatting.style import PAGE_WIDTH, FitterStyle
from reports.formatting.text import plot_text

T = TypeVar("T")

_LEGEND_ROW = 0.16
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True, kw_only=True)
class Spacing:
    """Inches."""

    height: float = 1.6  # of a panel
    left: float = 0.62
    right: float = 0.1
    top: float = 0.28
    bottom: float = 0.42
    between_columns: float = 0.42
    between_rows: float = 0.3


def panel_grid(
    shape: tuple[int, int],
    spacing: Spacing,
    *,
    width: float = PAGE_WIDTH,
    legend: Sequence[Artist] = (),
) -> tuple[Figure, np.ndarray]:
    """A figure and its rows × columns array of axes, with room for a legend below."""
    rows, columns = shape
    entry = 0.55 + max((text_width(str(item.get_label()), 7) for item in legend), default=0)
    legend_rows = math.ceil(len(legend) / max(1, int(width / entry)))
    bottom = spacing.bottom + (legend_rows * _LEGEND_ROW + 0.08 if legend else 0)
    height = spacing.top + rows * spacing.height + (rows - 1) * spacing.between_rows + bottom
    inner = width - spacing.left - spacing.right - (columns - 1) * spacing.between_columns
    figure = Figure((width, height))
    grid = {
        "left": spacing.left / width,
        "right": 1 - spacing.right / width,
        "top": 1 - spacing.top / height,
        "bottom": bottom / height,
        "wspace": spacing.between_columns * columns / inner,
        "hspace": spacing.between_rows / spacing.height,
    }
    axes = figure.subplots(rows, columns, squeeze=False, gridspec_kw=grid)
    if legend:
        across = math.ceil(len(legend) / legend_rows)
        figure.legend(handles=legend, loc="lower center", ncols=across, columnspacing=1.4)
    return figure, axes


def set_title(ax: Axes, lines: Sequence[str], limit: int = 30, **options: Any) -> None:
    # A given y spares matplotlib from measuring every tick label to place the title.
    ax.set_title("\n".join(plot_text(line, limit) for line in lines), y=1, **options)


def legend_line(style: FitterStyle) -> Line2D:
    return Line2D([], [], color=style.color, marker=style.marker, label=plot_text(style.name, 40))


def text_width(label: str, size: float) -> float:
    """In inches, for a font size in points."""
    font = FontProperties(size=size)
    return text_to_path.get_text_width_height_descent(label, font, ismath=False)[0] / 72


def even_chunks(items: Sequence[T], most: int) -> list[Sequence[T]]:
    """As few runs as hold at most `most` items each, of nearly equal length."""
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[start : start + size] for start in range(0, len(items), size)]


def plain_ticks(axis: Axis) -> None:
    """Few ticks, each a whole number in itself: no offset, multiplier or slow mathematical text."""
    logarithmic = axis.get_scale() == "log"
    axis.set_major_locator(_LogTicks() if logarithmic else MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick_label(value)))


def _tick_label(value: float) -> str:
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{value:g}"
    mantissa, exponent = f"{value:.2e}".split("e")
    if float(mantissa) == 1:
        return "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return f"{float(mantissa):g}e{int(exponent)}"


class _LogTicks(Locator):
    """Up to seven powers of ten, with round numbers between them when the range is short."""

    def __call__(self) -> list[float]:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        for factors in ((1,), (1, 3), (1, 2, 5), (1, 1.5, 2, 3, 5, 7)):
            ticks = [factor * 10.0**power for power in powers for factor in factors]
            ticks = [tick for tick in ticks if low * 0.999 <= tick <= high * 1.001]
            if len(ticks) >= 3:
                return ticks[:: -math.ceil(len(ticks) / 7)]
        return list(MaxNLocator(4).tick_values(low, high))
