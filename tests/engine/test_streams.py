"""The engine's random numbers are uniform, and independent along everything that names a stream."""

import numpy as np
import pytest
from scipy import stats

from overhaul.dataset.batches import BOUNDARIES
from overhaul.engine import kernel, layout
from overhaul.execute.engine_simulator import histories_at
from overhaul.model.translation import translate
from overhaul.problem.problem import reading
from small_systems import repaired, study

UNIFORM = {"uniform": {"low": 0, "high": 1}}
AXES = ("seed", "stream", "lane", "replication", "component", "copy", "draw", "purpose")
NAMES, COPIES, DRAWS = ("c1", "c2", "c3", "c4"), 3, 6
LEAST_P = 1e-4  # of each of some hundred tests


def drawn(seeds, replications, *overrides, streams=(0,), lanes=1):
    """The lives and repair times of traced histories, which are the numbers, along AXES."""
    source = study({name: repaired(UNIFORM, UNIFORM, COPIES) for name in NAMES}, horizon=2 * DRAWS)
    with reading(source, overrides, None) as problem:
        tables, _ = translate(problem.engine.model, problem.engine.ledger, {}, 2000)

    def of(seed, history, batches):
        _, state = kernel.simulate(tables, seed, np.array([history, history + 1]), batches)
        trace = state.rows["trace"][: state.sim["traced"][0]]
        trace = trace[trace["what"] != layout.STARTED]
        times = [trace["time"][trace["unit"] == unit] for unit in range(len(NAMES) * COPIES)]
        return np.diff([own[: 2 * DRAWS] for own in times], prepend=0)

    places = [histories_at(BOUNDARIES, s, lane, lanes) for s in streams for lane in range(lanes)]
    numbers = [of(s, at[0] + r, at) for s in seeds for at in places for r in replications]
    sizes = len(seeds), len(streams), lanes, len(replications), len(NAMES), COPIES, DRAWS, 2
    return np.reshape(numbers, sizes)


@pytest.fixture(scope="module")
def numbers():
    return drawn(range(16), range(24), streams=(0, 1), lanes=2)


def neighbours(numbers, steps):
    """Two arrays in which each number stands beside the one so many steps further on."""
    here, there = [slice(None)] * numbers.ndim, [slice(None)] * numbers.ndim
    for name, step in steps.items():
        early, late = slice(None, -abs(step)), slice(abs(step), None)
        here[AXES.index(name)], there[AXES.index(name)] = (early, late)[:: np.sign(step)]
    return numbers[tuple(here)].ravel(), numbers[tuple(there)].ravel()


def independence(first, second):
    """The p-value of the pairs' counts on a grid, given the counts of each number alone."""
    counts, *_ = np.histogram2d(first, second, 16, [[0, 1], [0, 1]])
    return stats.chi2_contingency(counts).pvalue


def test_the_numbers_are_uniform(numbers):
    assert stats.kstest(numbers.ravel(), "uniform").pvalue > LEAST_P


def test_no_two_streams_overlap(numbers):
    pairs = np.round(np.stack(neighbours(numbers, {"draw": 1}), axis=-1), 9)
    assert len(np.unique(pairs, axis=0)) == len(pairs)


ALONG = [{name: 1} for name in AXES] + [{name: 2} for name in ("seed", "replication", "draw")]
# Where a stream's state were a sum of its parts, these steps would cancel.
ACROSS = [
    {first: 1, second: step}
    for first, second in (("seed", "replication"), ("seed", "draw"), ("replication", "draw"),
                          ("replication", "copy"), ("component", "copy"), ("stream", "lane"))
    for step in (1, -1)
]  # fmt: skip


@pytest.mark.parametrize("steps", ALONG + ACROSS, ids=str)
def test_neighbours_are_independent_in_their_first_digits_and_their_later_ones(numbers, steps):
    first, second = neighbours(numbers, steps)
    assert independence(first, second) > LEAST_P
    assert independence(first * 2**20 % 1, second * 2**20 % 1) > LEAST_P
    assert abs(np.corrcoef(first, second)[0, 1]) < 4 / np.sqrt(len(first))


@pytest.mark.parametrize("axis", ["seed", "replication", "component", "draw"])
def test_a_sum_of_many_has_the_variance_of_independent_numbers(numbers, axis):
    sums = (numbers - 0.5).sum(axis=AXES.index(axis))
    expected = numbers.shape[AXES.index(axis)] / 12
    assert (sums**2).mean() == pytest.approx(expected, rel=4 * np.sqrt(2 / sums.size))


@pytest.fixture(scope="module")
def stratified():
    """Two batches of ten."""
    return drawn(range(40), range(200, 220), "+simulation.draws=stratified")


def test_a_stratified_batch_has_one_number_in_each_tenth(stratified):
    for batch in np.split(stratified, 2, axis=AXES.index("replication")):
        tenths = np.sort(np.moveaxis(10 * batch, AXES.index("replication"), -1).astype(int))
        assert (tenths == np.arange(10)).all()


@pytest.mark.parametrize("place", [0, 3, 9])
def test_a_stratified_history_alone_is_as_random_as_any(stratified, place):
    own = stratified[:, :, :, place::10]
    assert stats.kstest(own.ravel(), "uniform").pvalue > LEAST_P
    for axis in ("seed", "replication", "component", "copy", "draw", "purpose"):
        assert independence(*neighbours(own, {axis: 1})) > LEAST_P, axis
