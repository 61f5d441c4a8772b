import math

import numpy as np
import pytest
from scipy import stats

from reports.statistics.paired import duel, holm, sign_test

INF, NAN = math.inf, math.nan


@pytest.mark.parametrize(
    ("wins", "losses"), [(1, 0), (0, 9), (5, 5), (5, 6), (530, 470), (90, 900)]
)
def test_the_sign_test_is_scipys_binomial_test(wins, losses):
    expected = stats.binomtest(wins, wins + losses).pvalue
    assert sign_test(wins, losses) == pytest.approx(expected, rel=1e-9, abs=0)


def test_holm_on_a_worked_example():
    # Sorted and multiplied by 5, 4, 3, 2, 1: 0.025, 0.04, 0.09, 0.08, 0.9; then made monotone.
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])
    assert holm([0.6, 0.7]).tolist() == [1, 1]
    assert holm([]).size == 0


def test_holm_holds_the_chance_of_any_false_finding():
    families = np.random.default_rng(0).uniform(size=(4000, 20))
    false_alarms = np.mean([holm(family).min() < 0.05 for family in families])
    assert false_alarms == pytest.approx(1 - (1 - 0.05 / 20) ** 20, abs=0.012)


def test_a_failure_loses_and_two_failures_tie():
    result = duel([1, 1e9, INF, INF, NAN, 1], [2, INF, INF, 5, 1, NAN])
    assert result == (2, 1, 1)
    assert result.win_rate == 2.5 / 4


def test_rounding_decides_no_trial():
    result = duel([1e-15, 0.0, 0.1, 0.1], [3e-14, 1e-16, 0.1 + 1e-12, 0.1001])
    assert result == (1, 3, 0)
    assert result.p_value == 1
