"""Two other optimisers on an awkward problem, with our scales and common random numbers.

Each spends the whole budget on its search, and answers with its best point that looked feasible.
"""

import numpy as np

from overhaul.dataset.batches import within
from overhaul.optimise.asking import Request
from overhaul.space import Choice
from quick_runs import prepared

_TRIALS = 100
_POPULATION, _GENERATIONS = 20, 10


class _Trials:
    def __init__(self, name, seed, count):
        self.brief, self._sampler = prepared(name, seed)
        self._batches, self._seen = within(self.brief.effort.budget / count), []

    def of(self, points):
        """Each point's objective and shortfall."""
        brief = self.brief
        observed = self._sampler.answer(Request("", points, self._batches, brief.names))
        values = np.nan_to_num(observed.means(brief.objective.name), nan=1e30, posinf=1e30)
        shortfalls = np.zeros(len(points))
        for margin in brief.margins:
            shortfalls += np.maximum(-observed.means(margin.name), 0)
        self._seen += zip(shortfalls, values, points, strict=True)
        return values, shortfalls

    def best(self):
        return min(self._seen, key=lambda seen: seen[:2])[2]


def optuna_tpe(name, seed):
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    trials = _Trials(name, seed, _TRIALS)

    def suggested(trial, v):
        if isinstance(v, Choice):
            return trial.suggest_categorical(v.name, v.values)
        if v.integer:
            return trial.suggest_int(v.name, int(v.low), int(v.high), log=v.log)
        return trial.suggest_float(v.name, v.low, v.high, log=v.log)

    def objective(trial):
        point = {v.name: suggested(trial, v) for v in trials.brief.space.variables}
        [value], [shortfall] = trials.of([point])
        trial.set_user_attr("shortfall", float(shortfall))
        return value

    limits = (lambda trial: [trial.user_attrs["shortfall"]]) if trials.brief.margins else None
    sampler = optuna.samplers.TPESampler(seed=seed, constraints_func=limits)
    optuna.create_study(sampler=sampler).optimize(objective, n_trials=_TRIALS)
    return trials.best()


def pymoo_ga(name, seed):
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    trials = _Trials(name, seed, _POPULATION * _GENERATIONS)
    space = trials.brief.space

    class Simulated(Problem):
        def _evaluate(self, unit, out, *_, **__):
            out["F"], out["G"] = trials.of(space.decode(space.from_unit(unit)))

    problem = Simulated(n_var=len(space.variables), n_ieq_constr=1, xl=0.0, xu=1.0)
    minimize(problem, GA(pop_size=_POPULATION), ("n_gen", _GENERATIONS), seed=seed)
    return trials.best()


PEERS = {"Optuna TPE": optuna_tpe, "pymoo GA": pymoo_ga}
