"""A genetic algorithm over the unit cube, for variables of any kind."""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.config import Config
from pymoo.core.problem import Problem
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize

from overhaul.optimise.landscape import Landscape
from overhaul.space import Array

_POPULATION = 80
_GENERATIONS = 60

Config.warnings["not_compiled"] = False  # pymoo would print it to standard output


def search(land: Landscape) -> Array:
    """The fittest row after a fixed number of generations."""
    # Half the founders are the best rows known; the others keep the population varied.
    founders = land.rng.random((_POPULATION, len(land.low)))
    founders[: _POPULATION // 2] = land.space.to_unit(land.sample[: _POPULATION // 2])
    algorithm = GA(
        pop_size=_POPULATION,
        sampling=founders,
        mutation=MixedMutation(land.integers + land.choices),
        eliminate_duplicates=False,
    )
    seed = int(land.rng.integers(2**32))
    result = minimize(_Problem(land), algorithm, ("n_gen", _GENERATIONS), seed=seed)
    return land.best(land.whole(result.pop.get("X")))


class _Problem(Problem):
    def __init__(self, land: Landscape) -> None:
        super().__init__(n_var=len(land.low), n_obj=1, n_ieq_constr=1, xl=0.0, xu=1.0)
        self._land = land

    def _evaluate(self, unit: Array, out: dict[str, Array], *args: Any, **kwargs: Any) -> None:
        out["F"], out["G"] = self._land.value_and_violation(unit)


class MixedMutation(PM):
    """Draws a discrete gene afresh now and then: a small step seldom changes its value."""

    def __init__(self, discrete: list[int]) -> None:
        super().__init__()
        self._discrete = discrete

    def _do(
        self, problem: Problem, unit: Array, *, random_state: np.random.Generator, **kwargs: Any
    ) -> Array:
        unit = super()._do(problem, unit, random_state=random_state, **kwargs)
        genes = unit[:, self._discrete]
        redrawn = random_state.random(genes.shape) < min(1 / problem.n_var, 0.25)
        unit[:, self._discrete] = np.where(redrawn, random_state.random(genes.shape), genes)
        return unit
