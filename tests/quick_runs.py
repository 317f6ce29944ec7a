"""The product's search on an awkward problem, without workers, dataset or report."""

from dataclasses import dataclass

import numpy as np

from awkward_problems import PROBLEMS, study_of
from overhaul.dataset.batches import BOUNDARIES, SIZES
from overhaul.dataset.estimates import CONFIRMATION, SEARCH, Estimate
from overhaul.execute.simulator import Piece, Sums
from overhaul.optimise.asking import Meter, Request
from overhaul.optimise.brief import Finding
from overhaul.optimise.confirmation import verdict_on, worst_of
from overhaul.optimise.search import search
from overhaul.problem.briefing import brief_of
from overhaul.problem.goal import Goal
from overhaul.problem.problem import reading
from overhaul.problem.strategy import first_design
from overhaul.stages.sampling import MemoryCache, Sampler


class QuickRunner:
    """Gives the sums that `run` would, from random numbers that are drawn once for all points."""

    def __init__(self, problem, seed):
        self.problem, self.seed, self.waits = problem, seed, 0
        self._draws = {SEARCH: [], CONFIRMATION: []}
        self._joined = {}

    def run(self, pieces, *_):
        self.waits += 1
        return [(piece, self.sums(piece)) for piece in pieces]

    def failure_at(self, _point):
        return None

    def sums(self, piece):
        ends = BOUNDARIES[piece.batches.start : piece.batches.stop + 1]
        draws = self._drawn(piece.stream, piece.batches.stop)[ends[0] : ends[-1]]
        measures = self.problem.respond(piece.point, draws)
        counters = tuple(sorted(measures))
        sums = [np.add.reduceat(measures[name], ends[:-1] - ends[0]) for name in counters]
        return Sums(counters, np.column_stack(sums))

    def _drawn(self, stream, batches):
        drawn = self._draws[stream]
        if len(drawn) < batches:
            for batch in range(len(drawn), batches):
                seeds = np.random.SeedSequence(self.seed, spawn_key=(stream, batch))
                drawn.append(self.problem.draw(np.random.default_rng(seeds), int(SIZES[batch])))
            self._joined[stream] = np.asfortranarray(np.concatenate(drawn))
        return self._joined[stream]


def prepared(name, seed):
    """The search's brief, and a sampler that answers its requests."""
    runner = QuickRunner(PROBLEMS[name], seed)
    with reading(study_of(name, seed), (), None) as problem:
        design = first_design(problem)
        goal = Goal(problem, runner.sums(Piece(design[0], seed, SEARCH, range(1))).counters)
        return brief_of(goal, design), Sampler(goal, MemoryCache(), runner)


@dataclass(frozen=True)
class Outcome:
    finding: Finding
    confirmed: Estimate
    verdict: str
    waits: int
    replications: int


def quick_run(name, seed):
    brief, sampler = prepared(name, seed)
    finding = sampler.serve(search(brief, Meter(brief.effort.budget), with_equations=False))
    last = Request("", [finding.point], finding.confirmation_batches, brief.names, CONFIRMATION)
    observed = sampler.answer(last)
    verdict = worst_of(verdict_on(observed.estimate(margin.name)) for margin in brief.margins)
    return Outcome(finding, observed.estimate("y"), verdict, sampler.runner.waits, sampler.new)
