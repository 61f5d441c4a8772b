"""Statistics of a results folder. docs/reports.md gives the methods."""

from benchmarks.analysis.folder import analyse
from benchmarks.analysis.intervals import Estimate, median_interval, rate_interval
from benchmarks.analysis.paired import Duel, duel, holm, sign_test
from reports.quantiles import quantiles

__all__ = [
    "Duel",
    "Estimate",
    "analyse",
    "duel",
    "holm",
    "median_interval",
    "quantiles",
    "rate_interval",
    "sign_test",
]
