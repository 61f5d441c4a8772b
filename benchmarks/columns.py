"""Plain text in aligned columns."""

from collections.abc import Sequence


def align(rows: Sequence[Sequence[object]]) -> str:
    texts = [[str(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    return "\n".join(
        "  ".join(text.ljust(width) for text, width in zip(row, widths, strict=True)).rstrip()
        for row in texts
    )
