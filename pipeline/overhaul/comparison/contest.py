"""The rivals of one case: each is searched, then all are confirmed on the same replications."""

import re
from bisect import bisect_right
from dataclasses import dataclass, field

import numpy as np

from overhaul.comparison.lineup import Contender, blaming
from overhaul.dataset.batches import covering, replications_in, within
from overhaul.dataset.estimates import CONFIRMATION
from overhaul.optimise.brief import Finding
from overhaul.optimise.ranking import LEVEL, Pairs, Place, places
from overhaul.results import Result
from overhaul.results.comparison import Alternative, Standing
from overhaul.space import Array
from overhaul.stages.findings import signed
from overhaul.stages.running import Run
from overhaul.stages.sampling import Sampler

_SPARE = 1.1


@dataclass
class Rival:
    contender: Contender
    option: str
    run: Run
    number: int
    finding: Finding = field(init=False)
    losses: Array = field(init=False)
    """The objective, to be made least: on all confirming batches, then without each."""
    margins: list[float] = field(init=False)

    @property
    def is_searched(self) -> bool:
        return self.run.brief.space.size > 1

    def search(self) -> None:
        with blaming(self.contender.file, self.contender.swept), self.run.opened() as (_, sampler):
            self.finding = self.run.search(sampler)

    def most_batches(self) -> int:
        """Of confirmation, with what its search has left."""
        meter, points = self.run.meter, [self.finding.point]
        counts = range(1, within(self.run.brief.effort.most) + 1)
        return bisect_right(counts, meter.left, key=lambda n: meter.cost(points, n, CONFIRMATION))

    def confirm(self, batches: int) -> None:
        with blaming(self.contender.file, self.contender.swept), self.run.opened() as (_, sampler):
            self._confirm(sampler, batches)

    def conclude(self, batches: int) -> Result:
        with blaming(self.contender.file, self.contender.swept), self.run.opened() as opened:
            self._confirm(opened[1], batches)
            words = "-".join(re.findall(r"[a-z0-9]+", self.contender.label.lower()))
            name = f"alternative-{self.number}-{words}"[:80].rstrip("-")
            return self.run.conclude(*opened, self.finding, f"{name}.html")

    def _confirm(self, sampler: Sampler, batches: int) -> None:
        goal, points = self.run.goal, [self.finding.point]
        assert goal.objective is not None
        names = [goal.objective.name, *(constraint.margin.name for constraint in goal.constraints)]
        asking = self.run.meter.ask("Confirming together", points, batches, names, CONFIRMATION)
        observed = sampler.serve(asking)
        self.losses = observed.resampled[names[0]][0]
        self.margins = [float(observed.means(name)[0]) for name in names[1:]]
        self.finding.confirmation_batches = batches


def contest(rivals: list[Rival], case: str) -> tuple[list[Alternative], list[str]]:
    """The ranking, and warnings."""
    any_searched = any(rival.is_searched for rival in rivals)
    for rival in rivals:
        if any_searched and not rival.is_searched and rival.run.brief.effort.budget:
            # Alone it would spend its whole budget, on more replications than it can be paired on.
            rival.finding = Finding(rival.run.brief.design[0])
        else:
            rival.search()
    batches = _common_batches(rivals)
    results = [rival.conclude(batches) for rival in rivals]
    is_feasible = np.array([result.optimum.constraints != "violated" for result in results])
    ranked = places(_pairs(rivals), is_feasible, _shortfalls(rivals))
    alternatives = [
        Alternative(
            label=rivals[place.row].contender.label,
            option=rivals[place.row].option,
            case=case,
            rank=place.rank,
            standing=_standing(place, place is ranked[0], bool(is_feasible[place.row])),
            value=results[place.row].optimum.measures[str(goal.objective_name)],
            difference=signed(place.difference, goal.sense),
            p_value=place.p_value,
            tied_with=[rivals[row].contender.label for row in place.tied_with],
            result=results[place.row],
        )
        for place in ranked
        for goal in [rivals[place.row].run.goal]
    ]
    return alternatives, _warnings(alternatives, rivals)


def _common_batches(rivals: list[Rival]) -> int:
    """The most that any had alone, raised once if the differences need it; within every budget."""
    most = min(rival.most_batches() for rival in rivals)
    batches = min(max(rival.finding.confirmation_batches for rival in rivals), most)
    if not any(rival.run.brief.effort.budget for rival in rivals):
        most = min(most, within(max(rival.run.meter.spent for rival in rivals)))
    if most <= batches or len(rivals) == 1 or not any(rival.is_searched for rival in rivals):
        return batches
    for rival in rivals:
        rival.confirm(batches)
    aim = min(rival.run.brief.confirm_to for rival in rivals)
    needed = _pairs(rivals).replications_for(aim, np.ones(len(rivals), bool))
    return batches if needed <= replications_in(batches) else min(covering(_SPARE * needed), most)


def _pairs(rivals: list[Rival]) -> Pairs:
    return Pairs(np.array([rival.losses for rival in rivals]))


def _shortfalls(rivals: list[Rival]) -> Array:
    """How far each is from its constraints, with each constraint scaled by its worst."""
    table = np.zeros((len(rivals), max(len(rival.margins) for rival in rivals)))
    for row, rival in zip(table, rivals, strict=True):
        row[: len(rival.margins)] = np.nan_to_num(rival.margins, nan=-1e300).clip(-1e300, 0)
    return np.asarray((table / table.min(axis=0).clip(max=-1e-300)).sum(axis=1))


def _standing(place: Place, is_first: bool, is_feasible: bool) -> Standing:
    if not is_feasible:
        return "infeasible"
    if is_first:
        return "best"
    return "tied" if place.p_value > LEVEL else "worse"


def _warnings(ranking: list[Alternative], rivals: list[Rival]) -> list[str]:
    first = ranking[0]
    where = f" with {first.case}" if first.case else ""
    if first.standing == "infeasible":
        return [f"no alternative meets the constraints{where}; the nearest is listed first"]
    if any(rival.is_searched and not rival.run.goal.aims[0].loss.inputs for rival in rivals):
        return [
            "the objective is not simulated, so any difference counts, even one within the "
            "searches' own errors"
        ]
    aim = min(rival.run.brief.confirm_to for rival in rivals)
    loose = [
        other.option
        for other in ranking
        if other.standing == "tied"
        if not other.difference.half_width <= 1.2 * aim * abs(first.value.mean)
    ]
    if not loose:
        return []
    return [
        f"the tie of {first.option} and {', '.join(loose)}{where} is looser than {100 * aim:g}%; "
        "more replications may break it"
    ]
