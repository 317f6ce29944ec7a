"""Random combinations of capabilities, against their exactly solved Markov chains."""

import random

import pytest

from markov_plant import STRUCTURES, Plant, exact_means
from small_systems import measures

REPLICATIONS = 10_000


def drawn_plant(seed):
    pick = random.Random(seed).choice
    # With a job on everything, what other rules of that instant reach depends on their names.
    visit = pick([False, False, False, True])
    return Plant(
        structure=pick(sorted(STRUCTURES)),
        lives=tuple(pick([5, 8, 14]) for _ in range(3)),
        repairs=tuple(pick([0.5, 1.5, 3]) for _ in range(3)),
        suspend=pick([False, True]),
        load=pick([1, 0, 3]),
        standby=pick([None, (pick([0, 0.4, 1]), pick([1, 0.7]), pick([False, True]))]),
        shock=pick([0, 0.4]) * (not visit),
        crews=pick([0, 1, 2]),
        priority=pick([0, 1]),
        stock=pick([None, 0, 1, 2]),
        in_place=pick([0, 0.5]),
        perfect=pick([1, 0.6]),
        patches=pick([0, 1]),
        opportunity=pick([False, True]) and not visit,
        detection=pick([0, 0, 0.7, 1]) * (not visit),
        deferred=pick([False, False, True]),
        visit=visit,
    )


@pytest.mark.parametrize(
    "seed", [*range(40), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(40, 400))]
)
def test_a_random_plant_agrees_with_its_chain(seed):
    plant = drawn_plant(seed)
    exact = {name: mean for name, mean in exact_means(plant).items() if mean * REPLICATIONS > 100}
    found = measures(plant.study(REPLICATIONS), f"simulation.seed={seed}")
    # Five standard errors, since there are thousands of comparisons.
    apart = {
        name: (found[name].mean, mean)
        for name, mean in exact.items()
        if abs(found[name].mean - mean) > 5 * max(found[name].se, 1 / REPLICATIONS)
    }
    assert apart == {}, plant
    assert min(5 * found[name].se / mean for name, mean in exact.items()) < 0.04
