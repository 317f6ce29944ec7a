"""The default search beside two other optimisers, on problems whose optima are known."""

import numpy as np
from peer_searches import PEERS
from scipy.stats import binom

from awkward_problems import PROBLEMS
from quick_runs import quick_run

HEADER = ["Problem", "Budget", "Overhaul", *PEERS, "Rounds", "Spent", "Covered", "Infeasible"]
HEADER += ['"Met", wrongly', "Verdict"]
SEEDS = range(1, 61)
_MOST_REGRET = {"P1": (0.02, 0.10), "P2": (0.08, 0.13)}
_MOST_ROUNDS = 8
_MOST_WRONG = 0.05 * len(SEEDS)
_FEWEST_COVERED = binom.ppf(0.005, len(SEEDS), 0.95)


def rows(_repeats):
    return (_row(name, problem) for name, problem in PROBLEMS.items())


def _row(name, problem):
    runs = [quick_run(name, seed) for seed in SEEDS]
    points = [run.finding.point for run in runs]
    ours = _regrets(problem, points)
    peers = [_regrets(problem, [peer(name, seed) for seed in SEEDS]) for peer in PEERS.values()]
    rounds, spent = max(run.waits for run in runs), max(run.replications for run in runs)
    covered = sum(
        x.confirmed.low <= problem.truth(x.finding.point) <= x.confirmed.high for x in runs
    )
    is_infeasible = np.array([problem.margin(point) < 0 for point in points])
    is_met = np.array([run.verdict == "met" for run in runs])
    holds = (
        (ours <= np.min([*peers, _MOST_REGRET.get(name, ours)], axis=0)).all()
        and rounds <= _MOST_ROUNDS
        and spent <= problem.budget
        and covered >= _FEWEST_COVERED
        and is_infeasible.sum() <= _MOST_WRONG
    )
    limits = [f"{is_infeasible.sum()}", f"{is_met.sum()}, {(is_met & is_infeasible).sum()}"]
    return [
        f"{name}: {problem.kind}",
        f"{problem.budget:,}",
        *(" / ".join(f"{x:.4f}" for x in pair) for pair in (ours, *peers)),
        f"{rounds}",
        f"{spent:,}",
        f"{covered}",
        *(limits if problem.constraint else ["", ""]),
        "met" if holds else "missed",
    ]


def _regrets(problem, points):
    """The median and the 90th percentile."""
    return np.quantile([problem.regret(point) for point in points], [0.5, 0.9])
