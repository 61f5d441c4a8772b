"""The data keys of a config, expanded to cells: the settings that trials are run at."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from benchmarks.errors import UsageError
from benchmarks.plugins.fingerprints import digest
from fitters.errors import suggestion
from fitters.options import is_number
from fitters.points import minimum_points
from simulation import Sample, Scenario, simulate

DATA_KEYS = tuple(field.name for field in fields(Scenario))
SIZE_RULES: dict[str, Callable[[int], int]] = {
    "minimum": minimum_points,
    "4p+p(p-1)": lambda p: 4 * p + p * (p - 1),
}
MAX_CELLS = 10_000
MAX_COORDINATES = 100_000_000  # n × p of one trial


@dataclass(frozen=True)
class Cell:
    case: str
    fixed: Mapping[str, Any]  # n may be the name of a rule
    drawn: Mapping[str, tuple[float, float]]  # uniform in every trial

    def scenario(self, seed: int, trial: int) -> Scenario:
        if not self.drawn:
            return _scenario(self.fixed)
        rng = np.random.default_rng(int(digest("draw", seed, self.case, trial), 16))
        draws = {
            key: int(rng.integers(int(low), int(high) + 1))
            if _is_whole(key)
            else float(rng.uniform(low, high))
            for key, (low, high) in sorted(self.drawn.items())
        }
        return _scenario({**self.fixed, **draws})

    def sample(self, seed: int, trial: int) -> Sample:
        return simulate(self.scenario(seed, trial), seed=seed, trial=trial)

    def extremes(self) -> list[Scenario]:
        """The scenarios at the corners of the drawn ranges, the largest last."""
        return [
            _scenario({**self.fixed, **dict(zip(self.drawn, corner, strict=True))})
            for corner in itertools.product(*self.drawn.values())
        ]

    @property
    def identity(self) -> str:
        """The same however the cell was spelt: 3 or 3.0, a default given or left out."""
        corners = [scenario.parameters() for scenario in self.extremes()]
        return digest(self.case, sorted(map(digest, corners)))


def expand_cells(data: Mapping[str, Any], cases: Mapping[str, Mapping[str, Any]]) -> list[Cell]:
    """Every case's grid, in config order. Raises UsageError for an impossible value."""
    for case, values in cases.items():
        for key in values:
            if key not in DATA_KEYS:
                raise UsageError(f"Unknown key 'cases.{case}.{key}'. {suggestion(key, DATA_KEYS)}")
    settings = {case: {**data, **values} for case, values in (cases or {"": {}}).items()}
    count = sum(
        math.prod(len(value) for value in values.values() if isinstance(value, list))
        for values in settings.values()
    )
    if count > MAX_CELLS:
        raise UsageError(f"The grid has {count:,} cells and the limit is {MAX_CELLS:,}. Split it.")
    any_drawn = any(
        isinstance(value, Mapping) for values in settings.values() for value in values.values()
    )
    cells: dict[str, Cell] = {}
    for case, values in settings.items():
        for cell in _grid(case, values, name_each=any_drawn):
            _check(cell)
            cells.setdefault(cell.identity, cell)
    return list(cells.values())


def _grid(case: str, values: Mapping[str, Any], *, name_each: bool) -> list[Cell]:
    drawn = {key: _range(key, value) for key, value in values.items() if isinstance(value, Mapping)}
    axes = {
        key: value if isinstance(value, list) else [value]
        for key, value in values.items()
        if key not in drawn
    }
    for key, choices in axes.items():
        if not choices:
            raise UsageError(f"{key} is an empty list. Give at least one value.")
    cells = []
    for combination in itertools.product(*axes.values()):
        fixed = dict(zip(axes, combination, strict=True))
        # Where variables are drawn, the case alone identifies a cell.
        swept = [f"{key}={fixed[key]}" for key in axes if name_each and len(axes[key]) > 1]
        cells.append(Cell(", ".join(filter(None, [case, *swept])), fixed, drawn))
    return cells


def _range(key: str, value: Mapping[str, Any]) -> tuple[float, float]:
    match dict(value):
        case {"uniform": [low, high], **rest} if is_number(low) and is_number(high) and not rest:
            if low < high:
                return low, high
    raise UsageError(
        f"To draw {key} in every trial, write {{uniform: [LOW, HIGH]}} with LOW below HIGH, "
        f"not {value}."
    )


def _is_whole(key: str) -> bool:
    return type(getattr(Scenario, key, None)) is int


def _scenario(values: Mapping[str, Any]) -> Scenario:
    size = values.get("n")
    if not isinstance(size, str):
        return Scenario(**values)
    rule = SIZE_RULES.get(size.replace(" ", ""))
    if rule is None:
        raise ValueError(
            f"n must be a whole number or a rule, not {size!r}. {suggestion(size, SIZE_RULES)}"
        )
    p = Scenario(p=values.get("p", Scenario.p)).p
    return Scenario(**{**values, "n": rule(p)})


def _check(cell: Cell) -> None:
    where = f"In case '{cell.case}': " if cell.case else ""
    try:
        scenarios = cell.extremes()
    except (ValueError, OverflowError) as error:
        raise UsageError(f"{where}{error}") from None
    for scenario in scenarios:
        p, n = scenario.p, scenario.n
        if n < minimum_points(p):
            raise UsageError(
                f"{where}Too few points: n={n}, but an ellipsoid in p={p} dimensions needs at "
                f"least {minimum_points(p)}. Raise n, or let it follow p with 'n=4p+p(p-1)'."
            )
        if n * p > MAX_COORDINATES:
            raise UsageError(f"{where}n × p may be at most {MAX_COORDINATES:,}. Lower n={n}.")
