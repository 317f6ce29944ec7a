"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002) on the surfaces."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from overhaul.errors import StudyError
from overhaul.optimise.front.brief import Estimated
from overhaul.optimise.front.dominance import BACK_OFF, front_of, spreads
from overhaul.optimise.front.outlook import Outlook, as_simulated, table
from overhaul.optimise.genetic import MixedMutation
from overhaul.optimise.windows import clipped
from overhaul.space import Array, Choice, Point, Range, Space

_POPULATION = 100
_FOUNDERS = 400
_OVERHANG = 0.02  # of the unit cube, beyond each face, so that bounds are met exactly
_UNKNOWN = 1e6  # the violation of a row without a value


def evolve(outlook: Outlook, earlier: list[Point], generations: int) -> Estimated:
    """The front of the surfaces, at rounded points. `earlier` ones join the founders."""
    domain, space = outlook.domain, outlook.brief.usual.space
    rng = np.random.default_rng(outlook.brief.usual.seed)
    known = clipped(domain, np.vstack([outlook.matrix[:_FOUNDERS], domain.encode(earlier)]))
    random = rng.uniform(-_OVERHANG, 1 + _OVERHANG, (_FOUNDERS, len(domain.variables)))
    discrete = [i for i, v in enumerate(domain.variables) if isinstance(v, Choice) or v.integer]
    algorithm = NSGA2(
        pop_size=_POPULATION,
        sampling=np.vstack([domain.to_unit(known), random]),
        mutation=MixedMutation(discrete),
        eliminate_duplicates=False,
    )
    seed = int(rng.integers(2**32))
    result = minimize(_Problem(outlook), algorithm, ("n_gen", generations), seed=seed)
    rows = np.vstack([_rows(domain, result.pop.get("X")), known])
    rows = np.unique(clipped(domain, space.rounded(rows)), axis=0)
    with np.errstate(all="ignore"):
        losses, margins, doubts = outlook.predict(rows)
        is_known = np.isfinite(np.hstack([losses, margins])).all(axis=1) & domain.allows(rows)
    if not is_known.any():
        raise StudyError("no point that the simulated ones surround is allowed", "objective")
    estimated = Estimated(domain.decode(rows), losses, margins, doubts)
    return front_of(estimated.taking(np.flatnonzero(is_known).tolist()))


class _Problem(Problem):
    def __init__(self, outlook: Outlook) -> None:
        super().__init__(
            n_var=len(outlook.domain.variables),
            n_obj=len(outlook.brief.losses),
            n_ieq_constr=1,
            xl=-_OVERHANG,
            xu=1 + _OVERHANG,
        )
        self._outlook = outlook
        self._scales = spreads(as_simulated(outlook.brief, outlook.observed).margins)

    def _evaluate(self, unit: Array, out: dict[str, Array], *args: Any, **kwargs: Any) -> None:
        domain = self._outlook.domain
        rows = _rows(domain, unit)
        with np.errstate(all="ignore"):
            losses, margins, doubts = self._outlook.predict(rows)
            relations = table((margin(rows) for margin in domain.constraints), len(rows))
            shortfall = -((margins - BACK_OFF * doubts).clip(max=0) / self._scales).sum(axis=1)
            shortfall += ((relations < 0) * (_UNKNOWN**0.5 - relations)).sum(axis=1)
        is_known = np.isfinite(losses).all(axis=1) & np.isfinite(shortfall)
        out["F"] = np.where(is_known[:, None], losses, 0.0)
        out["G"] = np.where(is_known, shortfall.clip(max=_UNKNOWN), 2 * _UNKNOWN)


def _rows(domain: Space, unit: Array) -> Array:
    rows = domain.from_unit(unit.clip(0, 1))
    whole = [isinstance(variable, Range) and variable.integer for variable in domain.variables]
    return clipped(domain, np.where(whole, np.rint(rows), rows))
