import itertools
import math

import numpy as np
import pytest
from scipy import stats

from reports.statistics.intervals import median_interval, quantiles, rate_interval

INF = math.inf


@pytest.mark.parametrize("n", [1, 2, 7, 100, 101])
def test_quantiles_of_finite_values_are_numpys(n):
    values = np.random.default_rng(n).lognormal(size=n)
    levels = np.linspace(0, 1, 21)
    np.testing.assert_allclose(quantiles(values, levels), np.quantile(values, levels), rtol=1e-9)


def test_quantiles_count_failures_and_skip_what_does_not_apply():
    values = [3, INF, 1, math.nan, 2, INF]
    assert quantiles(values, [0, 0.375, 0.5, 0.51, 0.75, 1]).tolist() == [1, 2.5, 3, INF, INF, INF]
    assert np.isnan(quantiles([math.nan], 0.5)).all()


def test_a_rounding_error_in_the_level_does_not_reach_a_failure():
    assert 0.07 * 100 > 7
    assert quantiles([*range(8), *[INF] * 93], 0.07)[0] == 7


def test_the_median_interval_is_that_of_all_possible_resamples():
    values = np.array([0.3, 1.1, 2.0, 2.4, 5.0, 9.0, 20.0])
    resamples = list(itertools.combinations_with_replacement(range(7), 7))
    weights = [
        stats.multinomial.pmf(np.bincount(r, minlength=7), 7, [1 / 7] * 7) for r in resamples
    ]
    medians = [values[resample[3]] for resample in resamples]
    for confidence in (0.5, 0.8, 0.95):
        levels = [(1 - confidence) / 2, (1 + confidence) / 2]
        expected = np.quantile(medians, levels, weights=weights, method="inverted_cdf")
        assert median_interval(values, confidence) == (2.4, *expected)


@pytest.mark.parametrize("n", [200, 501])
def test_the_median_interval_agrees_with_scipys_bootstrap(n):
    values = np.random.default_rng(n).lognormal(size=n)
    reference = stats.bootstrap((values,), np.median, n_resamples=4000, method="percentile", rng=1)
    low, high = reference.confidence_interval
    expected = (np.median(values), low, high)
    assert median_interval(values) == pytest.approx(expected, abs=0.08 * (high - low))


@pytest.mark.parametrize("n", [6, 25, 100, 1000])
def test_the_median_interval_covers_as_often_as_it_says(n):
    # For ranks r and s from 0, coverage under any continuous law is P(r < Binomial(n, 1/2) ≤ s).
    _, low, high = median_interval(np.arange(n))
    coverage = stats.binom.cdf(high, n, 0.5) - stats.binom.cdf(low, n, 0.5)
    assert 0.94 < coverage < 0.98


def test_median_intervals_of_failures_and_of_too_few_values():
    assert median_interval([INF] * 10) == (INF, INF, INF)
    assert median_interval([*range(11), *[INF] * 10])[::2] == (10, INF)
    assert median_interval([1, 2, 3]) == (2, -INF, INF)
    assert np.isnan(median_interval([])).all()


@pytest.mark.parametrize(("events", "trials"), [(0, 1), (0, 1000), (3, 20), (270, 1000), (9, 9)])
def test_rate_intervals_are_scipys_exact_ones(events, trials):
    expected = stats.binomtest(events, trials).proportion_ci(0.95, method="exact")
    assert rate_interval(events, trials) == pytest.approx((events / trials, *expected), abs=1e-9)
