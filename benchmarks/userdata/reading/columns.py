"""Decide which columns are coordinates, or ask."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from benchmarks.errors import UsageError
from benchmarks.userdata.reading import names
from benchmarks.userdata.reading.selection import select_columns
from benchmarks.userdata.reading.table import Column, ReadOptions, number_ranges
from benchmarks.userdata.reading.trial_fits import ON_ELLIPSOID, on_an_ellipsoid, scatter
from fitters.arrays import Array

_LISTED = 12
_ALMOST_A_NUMBER = r"\D{0,3}\d+[.,]\d+([^\d.,].*)?"


class Unused(StrEnum):
    """Why a column of numbers is not a coordinate."""

    BOOKKEEPING = "index or time"
    CONSTANT = "constant"
    OTHER = "not chosen"


@dataclass
class Choice:
    used: list[Column]
    unused: list[tuple[Column, Unused]] = field(default_factory=list)

    def drop(self, column: Column, reason: Unused) -> None:
        self.used = _without(self.used, [column])
        self.unused.append((column, reason))


def choose_columns(columns: list[Column], options: ReadOptions) -> Choice:
    numeric = [column for column in columns if np.isfinite(column.values).mean() >= 0.1]
    if options.columns is not None and options.columns.strip().lower() == "all":
        return Choice(numeric)
    if options.columns is None:
        named = _named_axes(columns, numeric)
    else:
        named = select_columns(columns, options.columns)
    if named:
        others = _without(numeric, named)
        return Choice(
            named, [(c, Unused.BOOKKEEPING if _is_named_index(c) else Unused.OTHER) for c in others]
        )
    choice = Choice(numeric)
    _drop_bookkeeping(choice)
    if len(choice.used) > 3 and not options.wide and not _one_space(choice.used):
        raise _question(f"{len(choice.used)} columns could be coordinates", choice.used)
    unread = [c for c in _without(columns, numeric) if re.fullmatch(_ALMOST_A_NUMBER, c.example)]
    if len(choice.used) == 2 and unread:
        raise _question(
            f"Column {unread[0].title} holds {unread[0].example!r}, which is not quite a number "
            "and may be a third coordinate",
            choice.used,
        )
    return choice


def _named_axes(columns: list[Column], numeric: list[Column]) -> list[Column]:
    groups = names.axis_groups([column.name for column in columns])
    if len(groups.get("", [])) == 3:
        groups = {"": groups[""]}
    if not groups:
        return []
    axes, *others = groups.values()
    if others or any(len(indices) > 1 for indices in axes):
        sets = [
            [columns[index] for index in indices]
            for group in groups.values()
            for indices in zip(*group, strict=False)
        ]
        raise _question("Several sets of columns are named x and y", numeric, sets)
    chosen = [columns[indices[0]] for indices in axes]
    for column in _without(numeric, chosen) if len(chosen) == 2 else ():
        if _may_be_z(column, chosen):
            sets = [[*chosen, column], chosen]
            raise _question(f"Column {column.title} may be a third coordinate", numeric, sets)
    return chosen


def _may_be_z(column: Column, plane: list[Column]) -> bool:
    if np.ptp(_finite(column)) == 0:
        return False
    is_plausible = names.is_height(column.name) or not column.name
    return (is_plausible and not _is_ordered(column)) or _completes(column, plane)


def _completes(column: Column, others: list[Column]) -> bool:
    """Whether the others lie on an ellipsoid only with this column."""
    together = scatter([column, *others])
    return together < ON_ELLIPSOID and together < 0.5 * scatter(others)


def _drop_bookkeeping(choice: Choice) -> None:
    for column in choice.used:
        if np.ptp(_finite(column)) == 0 and len(column.values) > 1:
            choice.drop(column, Unused.CONSTANT)
        elif _is_named_index(column) or _numbers_the_rows(column):
            choice.drop(column, Unused.BOOKKEEPING)
    for column in choice.used:
        if len(choice.used) < 3:
            return
        if _is_ordered(column):
            if _is_time(column, choice.used):
                choice.drop(column, Unused.BOOKKEEPING)
        elif names.is_bookkeeping(column.name) and not on_an_ellipsoid(choice.used):
            if len(choice.used) == 3:
                raise _question(f"Column {column.title} may be an index or a time", choice.used)
            choice.drop(column, Unused.BOOKKEEPING)


def _is_time(column: Column, columns: list[Column]) -> bool:
    """An ordered column is a time, or else a coordinate by which the points were sorted."""
    others = _without(columns, [column])
    unordered = [other for other in others if not _is_ordered(other)]
    if len(unordered) >= 2:
        others = unordered
    if _completes(column, others):
        return False
    steps = np.diff(_finite(column))
    is_steady = np.median(np.abs(steps - np.median(steps))) < 0.2 * abs(np.median(steps))
    if len(others) > 2 or (is_steady and on_an_ellipsoid(others)):
        return True
    if is_steady or on_an_ellipsoid(others):
        problem = f"Column {column.title} is in order, so it may be a time or a coordinate"
        raise _question(problem, columns, [others, columns])
    return False


def _one_space(columns: list[Column]) -> bool:
    """Whether many columns plainly belong together, rather than being 3-D points and more."""
    whole = scatter(columns)
    parts = [columns[start : start + 3] for start in range(len(columns) - 2)]
    parts += [columns[:2], columns[:-1], columns[1:]]
    if names.are_numbered([column.name for column in columns]):
        return not any(map(on_an_ellipsoid, parts[:-3])) or whole < 0.5 * min(map(scatter, parts))
    return whole < 0.5 and all(scatter(part) > 1.5 * whole for part in parts)


def _is_named_index(column: Column) -> bool:
    values = _finite(column)
    if not names.is_bookkeeping(column.name):
        return False
    is_key = np.array_equal(np.sort(values), values.min() + np.arange(len(values)))
    return is_key or _is_ordered(column)


def _numbers_the_rows(column: Column) -> bool:
    values = _finite(column)
    return column.position == 1 and values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))


def _is_ordered(column: Column) -> bool:
    """Rising or falling throughout, but for the odd restart of a clock."""
    steps = np.diff(_finite(column))
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):
        steps = -steps
    forward, back = steps[steps > 0], -steps[steps < 0]
    if not len(back):
        return True
    restarts = back.min() > 3 * np.median(forward)
    return len(back) <= (0.05 if restarts else 0.005) * len(forward)


def _finite(column: Column) -> Array:
    return column.values[np.isfinite(column.values)]


def _without(columns: Sequence[Column], removed: Sequence[Column]) -> list[Column]:
    positions = {column.position for column in removed}
    return [column for column in columns if column.position not in positions]


def _question(
    problem: str, columns: list[Column], sets: list[list[Column]] | None = None
) -> UsageError:
    """What was found, and how to choose."""
    lines = [f"{problem}. The columns of numbers are:"]
    for column in columns[:_LISTED]:
        values = _finite(column)
        lines.append(f"  {column.title}: from {values.min():.6g} to {values.max():.6g}")
    if len(columns) > _LISTED:
        lines.append(f"  and {len(columns) - _LISTED} more")
    if sets is None:
        triples = [columns[start : start + 3] for start in range(0, len(columns) - 2, 3)]
        sets = [triple for triple in triples[:4] if on_an_ellipsoid(triple)] or [columns[:3]]
    examples = " or ".join(
        f"--columns {number_ranges((c.position for c in chosen), 99).replace(' ', '')}"
        for chosen in sets[:4]
    )
    lines.append(f"Choose by name or position, as in {examples}. --columns all takes every one.")
    return UsageError("\n".join(lines))
