"""The pattern that most rows of numbers follow, found from a sample of them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from benchmarks.userdata.reading.notation import is_number, is_word
from benchmarks.userdata.reading.table import check_width

_SAMPLE_BLOCKS = 10
_SAMPLE_CELLS = 6000


@dataclass(frozen=True)
class Layout:
    width: int  # cells in the usual row
    extent: int  # cells up to its last number
    rows: list[list[str]]  # the sampled rows that follow it, each of `width` cells

    @cached_property
    def columns(self) -> list[tuple[str, ...]]:
        return list(zip(*self.rows, strict=True))

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that mostly hold numbers."""
        return [
            index
            for index, cells in enumerate(self.columns)
            if 2 * sum(map(is_number, cells)) > len(cells)
        ]

    @cached_property
    def labels(self) -> list[int]:
        """The columns that repeat a few words before a number, as in "Mx 52 My -259"."""
        return [
            index - 1
            for index in self.numeric
            if index and index - 1 not in self.numeric and _few_words(self.columns[index - 1])
        ]

    @property
    def digits(self) -> int:
        """How much of the sample this layout reads as numbers."""
        numbers = (cell for row in self.rows for cell in row if is_number(cell))
        return sum(map(str.isdigit, "".join(numbers)))

    def conform(self, cells: list[str]) -> list[str] | None:
        """The row at the usual width, if it differs only in text after the last number."""
        if len(cells) == self.width:
            return cells
        if len(cells) < self.extent or any(map(is_number, cells[self.extent :])):
            return None
        return (cells + [""] * self.width)[: self.width]

    def holds_data(self, cells: list[str]) -> bool:
        row = self.conform(cells)
        if row is None:
            return False
        numbers = sum(is_number(row[index]) for index in self.numeric)
        return numbers > sum(is_word(row[index]) for index in self.numeric)


def find_layout(sample: Iterable[list[str]]) -> Layout | None:
    """None if no row has two numbers."""
    rows = []
    shapes: Counter[tuple[int, int]] = Counter()
    for cells in sample:
        places = [index for index, cell in enumerate(cells) if is_number(cell)]
        if len(places) >= 2:
            check_width(len(places))
            rows.append(cells)
            shapes[len(cells), places[-1] + 1] += 1
    if not shapes:
        return None
    width, extent = max(shapes, key=lambda shape: (shapes[shape], shape))
    check_width(width)
    conformed = map(Layout(width, extent, []).conform, rows)
    return Layout(width, extent, [row for row in conformed if row])


def sample_blocks(count: int, width: int) -> list[range]:
    """Runs of rows from all over a file. Wide rows get shorter runs."""
    length = max(3, _SAMPLE_CELLS // (_SAMPLE_BLOCKS * max(width, 6)))
    if count <= _SAMPLE_BLOCKS * length:
        return [range(count)]
    starts = (block * (count - length) // (_SAMPLE_BLOCKS - 1) for block in range(_SAMPLE_BLOCKS))
    return [range(start, start + length) for start in starts]


def _few_words(cells: Sequence[str]) -> bool:
    common = Counter(cell.strip() for cell in cells).most_common(4)
    words = [count for cell, count in common if count > 1 and re.search(r"[^\W\d]", cell)]
    return sum(words) >= 0.8 * len(cells) and not re.search(r"\d[-:/]\d", common[0][0])
