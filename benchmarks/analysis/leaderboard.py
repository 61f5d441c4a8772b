"""Places across all cells, in which only a significant difference separates two fitters."""

import math
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.analysis.paired import ABSOLUTE_TIE, Duel
from reports.labels import MEASURES


def rank_entrants(summary: pd.DataFrame, pooled: pd.DataFrame) -> pd.DataFrame:
    """A row for each entrant, best first. One that applies nowhere has no place."""
    sides = _both_sides(pooled)
    summary = summary.assign(**{f"{m}_ratio": _ratio_to_best(summary, m) for m in MEASURES})
    rows = [
        _standing(cells[cells["trials"] > 0], sides[sides["entrant"] == entrant])
        | {"entrant": entrant}
        for entrant, cells in summary.groupby("entrant", sort=False)
    ]
    board = pd.DataFrame(rows).sort_values(["place", "win_rate"], ascending=[True, False])
    return board[["entrant", *board.columns.drop("entrant")]].reset_index(drop=True)


def _both_sides(pooled: pd.DataFrame) -> pd.DataFrame:
    swap = {"entrant": "opponent", "opponent": "entrant", "wins": "losses", "losses": "wins"}
    return pd.concat([pooled, pooled.rename(columns=swap)], ignore_index=True)


def _ratio_to_best(summary: pd.DataFrame, measure: str) -> pd.Series:
    medians = summary[f"{measure}_median"].clip(lower=ABSOLUTE_TIE)
    return medians / medians.groupby(summary["cell"]).transform("min")


def _standing(cells: pd.DataFrame, duels: pd.DataFrame) -> dict[str, Any]:
    """A place is 1 plus the number of entrants that win significantly more often than they lose."""
    beaten = duels[duels["significant"] & (duels["losses"] > duels["wins"])]

    def place(measure: str) -> float:
        return 1 + int((beaten["measure"] == measure).sum()) if len(cells) else math.nan

    overall = duels[duels["measure"] == "both"]
    trials, failures = int(cells["trials"].sum()), int(cells["failures"].sum())
    return {
        "place": place("both"),
        "win_rate": Duel(*(int(overall[count].sum()) for count in Duel._fields)).win_rate,
        **{f"{m}_place": place(m) for m in MEASURES},
        **{f"{m}_ratio": math.exp(cells[f"{m}_ratio"].map(np.log).mean()) for m in MEASURES},
        "failure_rate": failures / trials if trials else math.nan,
        "cells": len(cells),
    }
