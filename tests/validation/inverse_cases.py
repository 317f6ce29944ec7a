"""Return on investment and the inverse problems of the socket, after Jazouli (2011).

These need `run`, so each row is worked out here and not by one `evaluate`.
"""

import math
from functools import cache
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

import overhaul

SERIAL = "cluster=serial"
PER_SOCKET = "objective.per_history={required:{normal:{mean:0.9719,sd:0.0051}}}"
MONITORED = {"overrides": ("policy=data_driven",), "distance": 600}
REASONS = [
    "The published limit gives an availability of only 0.919 here. Read as calendar hours it is "
    "10,305 operating hours, which suggests a slip of units.",
    "The source omits the work times, the repaired share, its price and the hours in a year.",
]


class Row(NamedTuple):
    label: str
    published: str
    truth: float
    truth_se: float
    ours: float
    se: float


def _mean(values):
    return float(np.mean(values)), float(np.std(values, ddof=1)) / math.sqrt(len(values))


@cache
def _optimum(study, overrides=(), **at):
    with TemporaryDirectory() as out:
        return overhaul.run(study, [*overrides, SERIAL], at=at, out=out).optimum


def _limit(study, variable, overrides=(), **at):
    """The limit without its back-off, and its error: both by the slope of availability there."""
    optimum = _optimum(study, overrides, **at)
    value, confirmed = optimum.point[variable], optimum.measures["availability"]
    near = [
        overhaul.evaluate(study, [*overrides, SERIAL], at=at | {variable: value * factor})
        for factor in (0.998, 1.002)
    ]
    slope = np.diff([result.measures["availability"].mean for result in near])[0] / (0.004 * value)
    required = overhaul.check(study).study["parameters"]["required"]
    return value + (required - confirmed.mean) / slope, confirmed.se / abs(slope)


def return_on_investment():
    found = overhaul.evaluate("socket-roi", [SERIAL]).measures
    for label, name, truth, error in (
        ("Mean ROI at 600 h", "roi", 98.66, 0.13),
        ("Share with a positive ROI", "share_positive", 0.987, 0.0005),
        ("Investment", "investment", 7056.7, 0.5),
    ):
        yield Row(label, "", truth, error, found[name].mean, found[name].se)


def fleet_means():
    lead, life = ("max-lead-time", "lead_time"), ("min-life", "life")
    yield Row("Longest lead time, unscheduled", "", 10_484, 1, *_limit(*lead))
    yield Row("Longest lead time, data-driven", "", 14_190, 20, *_limit(*lead, **MONITORED))
    yield Row("Shortest life, unscheduled", "", 9292.0, 0.05, _optimum(life[0]).point["life"], 0.05)
    yield Row("Shortest life, data-driven", "", 7620, 10, *_limit(*life, **MONITORED))


def per_socket():
    effort = (PER_SOCKET, "simulation.replications=5000")
    plain = _optimum("max-lead-time", effort).per_history
    warned = _optimum("max-lead-time", (*effort, "policy=data_driven"), distance=600).per_history
    limits, count = plain.limit.values, len(plain.limit.values)
    fed_back = plain.measures["availability"].values
    yield Row("Mean limit, unscheduled", "12,961 [1]", 10_483, 2, *_mean(limits))
    yield Row("Its standard deviation", "", 258, 1.3, plain.limit.sd, 258 / math.sqrt(2 * count))
    yield Row("Availability at those limits", "0.9734", 0.97193, 0.00004, *_mean(fed_back))
    costs = [answer.measures["cost"].values for answer in (plain, warned)]
    yield Row("Cost there", "1,241,238 [1, 2]", 1_376_647, 1184, *_mean(costs[0]))
    below = warned.limit.values <= 13_260
    yield Row("Data-driven limits up to 13,260 h", "mean 13,936 [2]", 0.5, 0.0035, *_mean(below))
    yield Row("Share unbounded", "", 0.055, 0.0016, *_mean(np.isinf(warned.limit.values)))
    yield Row("Cost there", "848,089 [2]", 1_084_649, 2117, *_mean(costs[1]))
    investment = warned.measures["investment"].values
    yield Row("Investment", "6,891 [2]", 7045, 1, *_mean(investment))
    roi = (costs[0] - costs[1]) / investment
    yield Row("Mean ROI, each at its own limit", "57.0 [2]", 41.95, 0.27, *_mean(roi))
    yield Row("Share positive", "0.939 [2]", 0.898, 0.0021, *_mean(roi > 0))


GROUPS = {
    "`overhaul evaluate socket-roi`": return_on_investment,
    "`overhaul run`, on the fleet's mean; without the search's back-off": fleet_means,
    "`overhaul run max-lead-time`, per socket": per_socket,
}
