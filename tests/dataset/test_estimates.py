"""Batches, and the jackknife over them, against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from overhaul import limits
from overhaul.dataset.batches import BOUNDARIES, SIZES, covering, replications_in, within
from overhaul.dataset.estimates import estimate_of, mean_and_error, resampled_means


def resampled(*counters):
    """Each counter's resampled means, from values along the last axis; and the batch sizes."""
    batches = covering(counters[0].shape[-1])
    sums = np.stack([np.add.reduceat(c, BOUNDARIES[:batches], axis=-1) for c in counters], axis=-1)
    return np.moveaxis(resampled_means(sums, SIZES[:batches]), -1, 0), SIZES[:batches]


def test_boundaries_are_those_that_stored_datasets_have():
    expected = [*range(50), *range(50, 100, 2), *range(100, 200, 5), *range(200, 501, 10), 520]
    assert BOUNDARIES[: len(expected)].tolist() == expected
    assert BOUNDARIES[-1] >= limits.REPLICATIONS
    shares = SIZES[50:] / BOUNDARIES[50:-1]
    assert shares.min() >= 0.02
    assert shares.max() <= 0.05


@pytest.mark.parametrize("count", [0, 1, 50, 200, 2500, 10_000, 10**9])
def test_round_counts_end_on_a_boundary(count):
    assert replications_in(covering(count)) == replications_in(within(count)) == count


@given(st.integers(1, limits.REPLICATIONS))
def test_covering_and_within_are_tight(count):
    assert replications_in(covering(count) - 1) < count <= replications_in(covering(count))
    assert replications_in(within(count)) <= count < replications_in(within(count) + 1)


@pytest.mark.parametrize("n", [2, 7, 50])
def test_single_replications_give_students_interval(n):
    x = np.random.default_rng(1).exponential(size=n)
    (means,), sizes = resampled(x)
    estimate = estimate_of(means, sizes)
    assert (estimate.mean, estimate.se) == pytest.approx((x.mean(), stats.sem(x)))
    interval = stats.t.interval(0.95, n - 1, x.mean(), stats.sem(x))
    assert (estimate.low, estimate.high) == pytest.approx(interval)


def test_a_difference_is_paired():
    common, own = np.random.default_rng(2).normal(size=(2, 40))
    x, y = 100 * common, 100 * common + own
    (first, second), sizes = resampled(x, y)
    estimate = estimate_of(first - second, sizes)
    interval = stats.ttest_rel(x, y).confidence_interval()
    assert (estimate.low, estimate.high) == pytest.approx(tuple(interval))


def test_unequal_batches_give_the_true_variance_of_a_mean_and_of_a_ratio():
    samples, n, rng = 4000, 500, np.random.default_rng(3)
    length = rng.gamma(4, 0.5, (samples, n))  # mean 2, variance 1
    cost = 3 + length + rng.normal(size=(samples, n))
    (costs, lengths), sizes = resampled(cost, length)
    # The ratio is 2.5, and the delta method gives Var(cost - 2.5 length) / 2² = (1.5² + 1) / 4.
    for values, truth, variance in ((costs, 5, 2), (costs / lengths, 2.5, 3.25 / 4)):
        squares = n * mean_and_error(values, sizes)[1] ** 2
        assert squares.mean() == pytest.approx(variance, rel=0.012)
        estimates = [estimate_of(row, sizes) for row in values]
        covered = np.mean([estimate.low <= truth <= estimate.high for estimate in estimates])
        assert covered == pytest.approx(0.95, abs=3 * (0.95 * 0.05 / samples) ** 0.5)


def test_a_constant_has_no_error_and_one_replication_an_unknown_one():
    (means,), sizes = resampled(np.full(1000, 0.1))
    assert estimate_of(means, sizes).se == 0
    (means,), sizes = resampled(np.array([3.0]))
    assert estimate_of(means, sizes).mean == 3
    assert np.isnan(estimate_of(means, sizes).se)
