"""Paired differences and their correction, on samples whose truth is known."""

import numpy as np
import pytest
from scipy.stats import ttest_rel

from overhaul.dataset.batches import SIZES, covering
from overhaul.dataset.estimates import resampled_means
from overhaul.optimise.ranking import Pairs, holm, places


def pairs_of(samples):
    """From a row of replications for each contender."""
    sizes = SIZES[: covering(samples.shape[1])]
    sums = np.add.reduceat(samples.T, np.cumsum(sizes) - sizes)
    return Pairs(resampled_means(sums, sizes).T)


def ranked(samples, feasible=None, shortfalls=None):
    count = len(samples)
    feasible = np.array(feasible or [True] * count)
    return places(pairs_of(samples), feasible, np.array(shortfalls or [0] * count))


def test_holm_by_hand():
    assert holm(np.array([0.04, 0.01, 0.03, 0.5])) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_two_contenders_get_the_paired_t_test():
    samples = np.random.default_rng(1).normal([[0], [0.4]], 1, (2, 40))
    assert ranked(samples)[1].p_value == pytest.approx(ttest_rel(*samples).pvalue)


def test_six_equals_are_split_in_one_comparison_of_twenty_at_most():
    rng, trials = np.random.default_rng(2), 500
    everyone = np.ones(6, bool)
    samples = 10 * rng.normal(size=(trials, 1, 250)) + rng.normal(size=(trials, 6, 250))
    split = sum((pairs_of(each).p_values(everyone) <= 0.05).any() for each in samples)
    # Without the correction it would be about 37%.
    assert 0.01 < split / trials < 0.05 + 2 * (0.05 * 0.95 / trials) ** 0.5


def test_pairing_shows_a_difference_far_below_the_noise():
    rng = np.random.default_rng(3)
    samples = 100 * rng.normal(size=200) + rng.normal([[1], [0], [1]], 1, (3, 200))
    samples[2] = samples[0]
    first, second, third = ranked(samples)
    assert [(p.row, p.rank) for p in (first, second, third)] == [(1, 1), (0, 2), (2, 2)]
    assert second.difference.mean == pytest.approx(1, abs=0.4)
    assert (first.tied_with, second.tied_with) == ([], [2])


def test_the_infeasible_come_last_and_values_that_are_no_numbers_before_them():
    samples = np.array([1.0, 2.0, np.nan, np.inf, 5.0])[:, None] + np.zeros(20)
    order = ranked(samples, [False, False, True, True, True], [2, 1, 0, 0, 0])
    assert [(place.row, place.rank) for place in order] == [(4, 1), (3, 2), (2, 3), (1, 4), (0, 5)]


def test_one_replication_tells_nothing_apart():
    assert [place.rank for place in ranked(np.array([[1.0], [2.0]]))] == [1, 1]
