"""A figure's PNG and PDF. Each takes as long as the other, so a second process may draw the PDF."""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from reports.formatting.style import journal_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_hand_over: ContextVar[Callable[["Figure", Path], None] | None] = ContextVar("pdf", default=None)


def write_figure(figure: "Figure", png: Path) -> None:
    """The PDF goes beside the PNG."""
    hand_over = _hand_over.get()
    with journal_style():
        if hand_over is not None:
            hand_over(figure, png.with_suffix(".pdf"))
        figure.savefig(png, pil_kwargs={"compress_level": 4})
        if hand_over is None:
            figure.set_layout_engine("none")  # the PDF keeps the layout that the PNG paid for
            _write_pdf(figure, png.with_suffix(".pdf"))


@contextmanager
def pdfs_drawn_by(helper: Executor) -> Iterator[None]:
    """Enter this early, since the helper has matplotlib to import. Leaving waits for the files."""
    import cloudpickle

    tasks = [helper.submit(_import_ahead)]

    def hand_over(figure: "Figure", path: Path) -> None:
        tasks.append(helper.submit(_write_pickled, cloudpickle.dumps(figure), path.absolute()))

    token = _hand_over.set(hand_over)
    try:
        yield
    finally:
        _hand_over.reset(token)
    for task in tasks:
        task.result()


def _import_ahead() -> None:
    for module in ("matplotlib.backends.backend_pdf", "fontTools.subset"):
        import_module(module)


def _write_pickled(figure: bytes, path: Path) -> None:
    with journal_style():
        _write_pdf(pickle.loads(figure), path)


def _write_pdf(figure: "Figure", path: Path) -> None:
    from fontTools.subset import Options

    # A PDF places each glyph itself, and cutting the font's layout tables to size doubles its time.
    usual = getattr(Options, "_drop_tables_default", [])
    Options._drop_tables_default = [*usual, "GPOS", "GSUB", "GDEF", "MATH"]
    try:
        figure.savefig(path, metadata={"CreationDate": None})
    finally:
        Options._drop_tables_default = usual
