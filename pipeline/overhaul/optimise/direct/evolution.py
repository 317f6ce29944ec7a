"""A genetic algorithm whose fitness is simulated, one generation at a time."""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ux import UX
from pymoo.problems.static import StaticProblem

from overhaul.optimise.direct.genes import Genome
from overhaul.optimise.genetic import MixedMutation
from overhaul.space import Array, Point, Space


class Evolution:
    """Ask for a generation, then tell how its members did."""

    def __init__(self, space: Space, founders: list[Point], population: int, seed: int) -> None:
        self._genome = genome = Genome(space)
        self._problem = Problem(n_var=genome.length, n_obj=1, n_ieq_constr=1, xl=0.0, xu=1.0)
        self._algorithm = GA(
            pop_size=population,
            sampling=genome.genes(founders),
            crossover=UX(),
            mutation=MixedMutation(genome.discrete),
            repair=_ToItsPoint(genome),
        )
        self._algorithm.setup(self._problem, termination=NoTermination(), seed=seed % 2**32)
        self._offspring: Any = None

    def ask(self) -> list[Point]:
        """Empty once no new offspring can be bred."""
        self._offspring = self._algorithm.ask()
        if self._offspring is None or not len(self._offspring):
            return []
        return self._genome.points(self._offspring.get("X"))

    def tell(self, values: Array, violations: Array) -> None:
        results = StaticProblem(self._problem, F=values[:, None], G=violations[:, None])
        Evaluator().eval(results, self._offspring)
        self._algorithm.tell(infills=self._offspring)

    def survivors(self) -> list[Point]:
        """From the best down."""
        return self._genome.points(self._algorithm.pop.get("X"))


class _ToItsPoint(Repair):
    """Genes that mean the same point become the same, so that twins are recognised."""

    def __init__(self, genome: Genome) -> None:
        super().__init__()
        self._genome = genome

    def _do(self, problem: Problem, genes: Array, **kwargs: Any) -> Array:
        return self._genome.genes(self._genome.points(np.asarray(genes, dtype=float)))
