import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from overhaul.space import Choice, Range, Space

SPACE = Space(
    (Range("T", 1, 100, log=True), Range("n", 2, 6, integer=True), Choice("c", ("a", 2.5))),
    (lambda x: x[:, 0] - x[:, 1],),
)


def test_unit_coordinates_follow_the_scale():
    matrix = SPACE.from_unit(np.array([[0, 0, 0], [0.5, 0.5, 0.49], [1, 1, 1]]))
    assert matrix.tolist() == [[1, 2, 0], [10, 4, 0], [100, 6, 1]]
    assert SPACE.from_unit(SPACE.to_unit(matrix)) == pytest.approx(matrix)


def test_points_survive_encoding_with_their_types():
    point = {"T": 3.5, "n": 4, "c": "a"}
    (decoded,) = SPACE.decode(SPACE.encode([point]))
    assert decoded == point
    assert list(map(type, decoded.values())) == [float, int, str]
    assert SPACE.encode([]).shape == (0, 3)


def test_the_edge_of_a_constraint_is_allowed_and_nan_is_not():
    rows = np.array([[4, 4, 0], [3.9, 4, 0], [np.nan, 4, 0]])
    assert SPACE.allows(rows).tolist() == [True, False, False]


def test_size():
    assert SPACE.size == math.inf
    assert Space((*SPACE.variables[1:], Range("fixed", 0.5, 0.5))).size == 10


@settings(derandomize=True, deadline=None, database=None)
@given(st.floats(1e-6, 1e6), st.floats(1.001, 1e6), st.booleans())
def test_rounding_is_fine_keeps_the_bounds_and_is_final(low, ratio, log):
    variable = Range("x", low, low * ratio, log=log)
    unit = np.linspace(0, 1, 41)
    rounded = variable.rounded(variable.from_unit(unit))
    assert (rounded[0], rounded[-1]) == (variable.low, variable.high)
    assert variable.to_unit(rounded) == pytest.approx(unit, abs=1e-3)
    assert np.array_equal(variable.rounded(rounded), rounded)
