"""One look for every figure, and one colour, marker and name for every fitter."""

import colorsys
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from reports.formatting.text import printable

PAGE_WIDTH = 7.2  # inches: both columns of a journal page
MEDIAN_COLOR = "#F07800"
FAILURE_COLOR = "#CC1111"
TRUTH_COLOR = "#555555"
POINT_COLOR = "#222222"


@dataclass(frozen=True)
class FitterStyle:
    """`name` is plain text: pass it through `plot_text` on its way into a figure."""

    name: str
    color: str
    marker: str


# Paul Tol's colour-blind-safe "muted" scheme, and then black, greys and darker or lighter hues.
# Orange and red are kept for medians and failures. Markers differ too, for print in grey.
_KNOWN = {
    "ctef": FitterStyle("CTEF", "#332288", "o"),
    "sod": FitterStyle("SOD", "#44AA99", "s"),
    "fc": FitterStyle("FC", "#88CCEE", "^"),
    "book": FitterStyle("BOOK", "#999933", "v"),
    "taubin": FitterStyle("Taubin", "#CC6677", "D"),
    "hes": FitterStyle("HES", "#117733", "P"),
    "cadmm": FitterStyle("CADMM", "#AA4499", "X"),
    "eg": FitterStyle("EG", "#000000", "*"),
    "geometric": FitterStyle("Geometric", "#DDCC77", "p"),
    "robust": FitterStyle("Robust", "#882255", "h"),
    "auto": FitterStyle("Auto", "#0033CC", "*"),
    "als": FitterStyle("ALS", "#00A0A8", "d"),
    "hyperls": FitterStyle("HyperLS", "#BB99DD", "<"),
    "hyper_renormalisation": FitterStyle("Hyper-renormalisation", "#7733BB", ">"),
    "sampson": FitterStyle("Sampson", "#99CC88", "H"),
    "ransac": FitterStyle("RANSAC", "#995522", "8"),
    "centroid": FitterStyle("Centroid", "#999999", "."),
    "ctef_authors": FitterStyle("CTEF (authors)", "#8877EE", "d"),
    "skimage": FitterStyle("scikit-image", "#777777", "<"),
    "opencv": FitterStyle("OpenCV", "#0077BB", ">"),
    "opencv_ams": FitterStyle("OpenCV AMS", "#664411", "H"),
    "opencv_direct": FitterStyle("OpenCV direct", "#BBBBBB", "8"),
}
_SPARE_COLORS = ("#3366FF", "#225555", "#EE99CC", "#AA7744", "#66CC44", "#00BBDD", "#660099")
_SPARE_MARKERS = ("d", "<", ">", "p", "h", "*", "H")

_RC: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 7.5,
    "axes.titlesize": 8,
    "axes.titlepad": 4,
    "axes.labelsize": 8,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "savefig.dpi": 220,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    **{f"{axis}tick.labelsize": 6.5 for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    **{f"{axis}tick.major.pad": 2 for axis in "xy"},
}


@contextmanager
def journal_style() -> Iterator[None]:
    """Build figures inside this. It also shuts out the user's own matplotlibrc."""
    import matplotlib.style

    with matplotlib.style.context(["default", _RC]):
        yield


def fitter_style(name: str) -> FitterStyle:
    """The style of one fitter. For several in one figure, use `fitter_styles`."""
    return fitter_styles([name])[name]


def fitter_styles(fitters: Sequence[str | Mapping[str, Any]]) -> dict[str, FitterStyle]:
    """Distinct styles by label, for names or for the entries of a manifest's `fitters`.

    A built-in fitter's colour goes to the entry that bears its name, or else to its first copy.
    Any other label picks a spare colour by its hash, and so keeps it from figure to figure.
    """
    names = dict((f, f) if isinstance(f, str) else (f["label"], f["name"]) for f in fitters)
    unclaimed = dict(_KNOWN)
    spare = dict(enumerate(zip(_SPARE_COLORS, _SPARE_MARKERS, strict=True)))
    styles: dict[str, FitterStyle] = {}
    for label in sorted(names, key=lambda label: label.lower() != names[label].lower()):
        own = unclaimed.pop(names[label].lower(), None)
        if own and label.lower() == names[label].lower():
            styles[label] = own
            continue
        if own:
            color, marker = own.color, own.marker
        elif spare:
            wish = zlib.crc32(printable(label).encode())
            color, marker = spare.pop(min(spare, key=lambda i: (i - wish) % len(_SPARE_COLORS)))
        else:
            color = _hex(colorsys.hls_to_rgb(0.618034 * len(styles) % 1, 0.42, 0.55))
            marker = _SPARE_MARKERS[len(styles) % len(_SPARE_MARKERS)]
        styles[label] = FitterStyle(printable(label), color, marker)
    return {label: styles[label] for label in names}


def lighter(color: str, amount: float) -> str:
    """Mix a "#RRGGBB" colour with white: 0 leaves it, and 1 gives white."""
    return _hex([part / 255 * (1 - amount) + amount for part in bytes.fromhex(color[1:])])


def _hex(rgb: Sequence[float]) -> str:
    return "#" + bytes(round(255 * part) for part in rgb).hex().upper()
