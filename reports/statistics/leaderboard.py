"""Places across all cells, in which only a significant difference separates two fitters."""

import numpy as np
import pandas as pd

from reports.formatting.labels import MEASURES
from reports.statistics.paired import ABSOLUTE_TIE


def rank_entrants(summary: pd.DataFrame, pooled: pd.DataFrame) -> pd.DataFrame:
    """A row for each entrant, best first. One that applies nowhere has no place."""
    totals = summary.groupby("entrant", sort=False)[["failures", "trials"]].sum()
    active = totals.index[totals["trials"] > 0]
    swap = {"entrant": "opponent", "opponent": "entrant", "wins": "losses", "losses": "wins"}
    sides = pd.concat([pooled, pooled.rename(columns=swap)])
    measures = [m for m in (*MEASURES, "surface") if f"{m}_median" in summary]
    duels = {measure: sides[sides["measure"] == measure] for measure in ("both", *measures)}
    columns = {
        "place": _places(duels["both"], active),
        "win_rate": _win_rates(duels["both"]),
        **{f"{m}_place": _places(duels[m], active) for m in measures},
        **{f"{m}_ratio": _ratios_to_best(summary, m) for m in measures},
        "failure_rate": totals["failures"] / totals["trials"],
        "cells": (summary["trials"] > 0).groupby(summary["entrant"]).sum(),
    }
    board = pd.DataFrame(columns, index=totals.index)
    return board.sort_values(["place", "win_rate"], ascending=[True, False]).reset_index()


def _win_rates(duels: pd.DataFrame) -> pd.Series:
    counts = duels.groupby("entrant")[["wins", "ties", "losses"]].sum().astype(float)
    return (counts["wins"] + counts["ties"] / 2) / counts.sum(axis=1)


def _places(duels: pd.DataFrame, entrants: pd.Index) -> pd.Series:
    """Down the win rates, each shares the place above it if no holder differs significantly."""
    decisive = duels[duels["significant"].astype(bool)]
    separated = set(zip(decisive["entrant"], decisive["opponent"], strict=True))
    order = _win_rates(duels).reindex(entrants).sort_values(ascending=False, kind="stable").index
    places: dict[str, int] = {}
    place = 1
    for position, entrant in enumerate(order, start=1):
        if any((other, entrant) in separated for other in places if places[other] == place):
            place = position
        places[entrant] = place
    return pd.Series(places, dtype=float)


def _ratios_to_best(summary: pd.DataFrame, measure: str) -> pd.Series:
    """The geometric mean, over cells, of an entrant's median over the cell's lowest."""
    logs = summary[f"{measure}_median"].clip(lower=ABSOLUTE_TIE).map(np.log)
    excess = logs - logs.groupby(summary["cell"]).transform("min")
    return excess.groupby(summary["entrant"]).agg(lambda cells: np.exp(cells.mean()))
