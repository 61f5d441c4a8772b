"""Cells by fitters, and the columns of trials.parquet that tell them apart."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from benchmarks.harness.config.cells import DATA_KEYS, Cell
from benchmarks.harness.config.schema import FitterEntry
from benchmarks.plugins.entrant import Entrant
from fitters.options import is_number
from simulation.scenario import PAPER_PARAMETERS

ROW_COLUMNS = ("status", "offset_error", "shape_error", "seconds", "at_bound")
_TAKEN = {*DATA_KEYS, *ROW_COLUMNS, "case", "trial", "fitter"}


@dataclass(frozen=True)
class Grid:
    cells: list[Cell]
    lineup: list[FitterEntry]
    entrants: list[Entrant]  # the lineup's, in its order

    def first_entrant(self, entry: FitterEntry) -> Entrant:
        return next(entrant for entrant in self.entrants if entrant.label == entry.label)

    @cached_property
    def data_columns(self) -> list[str]:
        """The paper's parameters, and any other that the experiment sets."""
        return [key for key in DATA_KEYS if key in PAPER_PARAMETERS or key in self._keys_in_order]

    @cached_property
    def cell_columns(self) -> list[str]:
        return ["case"] if self.drawn else [*self.data_columns, "case"]

    @cached_property
    def drawn(self) -> dict[str, dict[str, list[float]]]:
        return {
            cell.case: {key: list(limits) for key, limits in cell.drawn.items()}
            for cell in self.cells
            if cell.drawn
        }

    @cached_property
    def swept(self) -> list[str]:
        """The cell columns that take more than one value, in config order."""
        values = [self.cell_values(cell) for cell in self.cells]
        return [
            key
            for key in ("case", *self._keys_in_order)
            if key in self.cell_columns and len({cell[key] for cell in values}) > 1
        ]

    def cell_values(self, cell: Cell) -> dict[str, Any]:
        scenario = cell.extremes()[0]
        return {
            key: cell.case if key == "case" else getattr(scenario, key) for key in self.cell_columns
        }

    @cached_property
    def option_columns(self) -> dict[str, type]:
        """A column for each swept option: of numbers, or of text if any value is not one."""
        columns: dict[str, type] = {}
        for entrant in self.entrants:
            for option, value in entrant.swept.items():
                column = _option_column(option)
                columns[column] = columns.get(column, float) if is_number(value) else str
        return columns

    def option_values(self, entrant: Entrant) -> dict[str, Any]:
        """The entrant's value in each option column that applies to it."""
        values = {_option_column(option): value for option, value in entrant.swept.items()}
        return {column: self.option_columns[column](value) for column, value in values.items()}

    @cached_property
    def _keys_in_order(self) -> list[str]:
        return list(dict.fromkeys(key for cell in self.cells for key in (*cell.fixed, *cell.drawn)))


def _option_column(option: str) -> str:
    return f"option_{option}" if option in _TAKEN else option
