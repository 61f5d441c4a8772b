"""A table of text, written as Markdown and as LaTeX."""

import re
from dataclasses import dataclass

from reports.formatting.columns import markdown
from reports.formatting.text import latex_text, markdown_text

_ROWS_ON_A_PAGE = 40
_CHARACTERS_ON_A_LINE = 80
_WRAPPED_COLUMN = 45
_NUMERIC = re.compile(r"(?:[<>≤≥] ?)?[-−+]?[\d∞]|–$|n/a$|$")


@dataclass(frozen=True)
class Table:
    """Every string is plain text. A folded table is closed on the page until it is asked for."""

    name: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    folded: bool = False

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers, and so aligns right."""
        return [all(map(_NUMERIC.match, cells[1:])) for cells in self.columns]

    @property
    def columns(self) -> list[tuple[str, ...]]:
        return list(zip(self.header, *self.rows, strict=True))


def as_markdown(table: Table) -> str:
    rows = [[markdown_text(cell) for cell in row] for row in [table.header, *table.rows]]
    lines = markdown(rows, [column for column, numeric in enumerate(table.numeric) if numeric])
    caption = [f"Table: {markdown_text(table.caption)}", ""] if table.caption else []
    return "\n".join([*caption, *lines, ""])


def as_latex(table: Table) -> str:
    r"""A float to `\input`. Its first line names the packages that it needs."""
    header, *rows = (
        " & ".join(map(latex_text, row)) + r" \\" for row in [table.header, *table.rows]
    )
    widths = [max(map(len, cells)) for cells in table.columns]
    alignment = "".join(
        "p{6cm}" if width > _WRAPPED_COLUMN else "r" if numeric else "l"
        for width, numeric in zip(widths, table.numeric, strict=True)
    )
    wide = sum(min(width, _WRAPPED_COLUMN) + 3 for width in widths) > _CHARACTERS_ON_A_LINE
    caption = rf"\caption{{{latex_text(table.caption)}}}\smallskip"
    # A table too long for a page goes on in further floats, each under the same header.
    pages = [rows[i : i + _ROWS_ON_A_PAGE] for i in range(0, len(rows) or 1, _ROWS_ON_A_PAGE)]
    lines = [r"% Needs \usepackage{booktabs,graphicx}."]
    for number, page in enumerate(pages):
        tabular = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", *page]
        tabular += [r"\bottomrule", r"\end{tabular}%"]
        if wide:
            tabular = [r"\resizebox{\linewidth}{!}{%", *tabular, "}"]
        lines += [r"\clearpage"] if number else []
        lines += [r"\begin{table}[htbp]", r"\centering\small", *([] if number else [caption])]
        lines += [*tabular, r"\end{table}"]
    return "\n".join([*lines, ""])
