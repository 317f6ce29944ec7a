"""Structures against the enumeration of every state."""

import itertools
import math

import pytest

from small_systems import exponential, measures, repaired, study
from support import assert_agrees

BRIDGE = [["a", "b"], ["d", "e"], ["a", "c", "e"], ["b", "c", "d"]]


def bridge(a, b, c, d, e):
    return (a and d) or (b and e) or (a and c and e) or (b and c and d)


# Systems of over ten units walk their gates; smaller ones look the answer up.
@pytest.mark.parametrize("bystanders", [1, 8])
@pytest.mark.parametrize(
    ("structure", "works"),
    [
        ("a and b and c and d and e", lambda *up: all(up)),
        ("atleast(3, a, b, c, d, e)", lambda *up: sum(up) >= 3),
        ("a or b and c or d and e", lambda a, b, c, d, e: a or (b and c) or (d and e)),
        (
            "atleast(2, a and b, a or c, atleast(2, c, d, e))",
            lambda a, b, c, d, e: (a and b) + (a or c) + (c + d + e >= 2) >= 2,
        ),
        ("a and d or b and e or a and c and e or b and c and d", bridge),
        ({"cut_sets": BRIDGE}, bridge),
    ],
)
def test_availability_and_failure_rate(structure, works, bystanders):
    lives = dict(zip("abcde", (2, 3, 4, 5, 6), strict=True))
    parts = {name: repaired(exponential(life), exponential(1)) for name, life in lives.items()}
    parts["other"] = repaired(50, 1, bystanders)
    given = study(parts, horizon=500, warm_up=10, replications=400, structure=structure)
    availability = failure_rate = 0
    for up in itertools.product((False, True), repeat=5):
        if works(*up):
            pairs = list(zip(up, lives.values(), strict=True))
            chance = math.prod((life if is_up else 1) / (life + 1) for is_up, life in pairs)
            availability += chance
            for i, life in enumerate(lives.values()):
                failure_rate += chance / life * (not works(*up[:i], False, *up[i + 1 :]))
    found = measures(given)
    assert_agrees(found["availability"], availability, power=0.02)
    assert_agrees(found["failures"], 500 * failure_rate, power=0.04)


def test_copies_are_independent_and_their_measures_add_up():
    parts = {"a": repaired(exponential(3), exponential(1), 12)}
    given = study(parts, horizon=300, warm_up=10, replications=400, structure="atleast(9, a)")
    found = measures(given)
    truth = sum(math.comb(12, k) * 0.75**k * 0.25 ** (12 - k) for k in range(9, 13))
    assert_agrees(found["availability"], truth, power=0.02)
    assert_agrees(found["a.downtime"], 12 * 300 / 4, power=0.01)
