"""Where the money goes at one point, from the counters that were stored for it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from overhaul.dataset.batches import SIZES
from overhaul.dataset.controls import controlled_means
from overhaul.dataset.estimates import CONFIRMATION
from overhaul.model.controls import control_columns
from overhaul.model.money import PRESENT, SYSTEM, Cost
from overhaul.problem.goal import Goal
from overhaul.space import Array, Point
from overhaul.study.expressions import Constant, evaluate
from overhaul.study.system import System


class Sums(Protocol):
    def read(self, point: Point, seed: int, stream: int, batches: int) -> Array: ...


@dataclass(frozen=True)
class Spending:
    """The parts of either kind add up to the measure `cost`.

    Each is a mean over the histories, followed by the means without each batch in turn.
    """

    by_kind: dict[str, Array]
    by_owner: dict[str, Array]
    span: Array


def counter_means(goal: Goal, stored: Sums, point: Point, batches: int) -> dict[str, Array]:
    """Resampled, over the first batches of the confirmation's stream."""
    sums = stored.read(point, goal.problem.study.simulation.seed, CONFIRMATION, batches)
    names = goal.problem.lanes.counters(goal.counters) if goal.problem.lanes else goal.counters
    by_batch = sums.reshape(len(sums), -1, len(names)).sum(axis=1)
    means = controlled_means(by_batch, SIZES[:batches], control_columns(names))
    return dict(zip(names, means.T, strict=True))


def spending_of(goal: Goal, point: Point, means: Mapping[str, Array]) -> Spending | None:
    engine = goal.problem.engine
    if engine is None or not goal.is_priced:
        return None
    system = engine.model.system
    prefix = PRESENT if system.discount else ""
    span = means["span"]
    by_kind: dict[str, Array] = defaultdict(lambda: np.zeros_like(span))
    by_owner: dict[str, Array] = defaultdict(lambda: np.zeros_like(span))
    for cost in engine.ledger.costs:
        if cost.price != Constant(0):
            count = 1.0 if cost.counter is None else means[prefix + cost.counter]
            amount = float(evaluate(cost.price, point | goal.problem.typical)) * count
            by_kind[_kind_of(cost, system)] += amount
            by_owner[cost.owner] += amount
    return Spending(dict(by_kind), dict(by_owner), span)


def _kind_of(cost: Cost, system: System) -> str:
    """Tasks go by their own names, since a policy trades planned against corrective work."""
    if cost.kind == "tasks" and cost.counter:
        task = cost.counter.partition(" * ")[0].split(".")[1]
        return cost.owner if cost.owner in system.jobs else task
    kind = cost.kind.replace("_", " ")
    return f"system {kind}" if cost.owner == SYSTEM and kind in ("downtime", "failures") else kind
