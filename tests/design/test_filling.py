import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from overhaul.design.build import Recipe, build_design, default_points
from overhaul.errors import StudyError
from overhaul.space import Choice, Range, Space

pytestmark = pytest.mark.filterwarnings("error")
KINDS = ["auto", "sobol", "latin_hypercube"]
every_kind = pytest.mark.parametrize("kind", KINDS)


def box(width, constraints=(), low=0, high=100, **options):
    return Space(tuple(Range(f"x{i}", low, high, **options) for i in range(width)), constraints)


def ordered(width, **options):
    return box(
        width, tuple(lambda x, i=i: x[:, i + 1] - x[:, i] for i in range(width - 1)), **options
    )


def design(kind, space, points=None, seed=1):
    rows = space.encode(build_design(Recipe(kind, points), space, seed))
    assert len(np.unique(rows, axis=0)) == len(rows)
    assert space.allows(rows).all()
    assert np.array_equal(rows, space.rounded(rows))
    return rows


def test_one_variable_is_evenly_spaced_on_its_scale():
    assert design("auto", box(1), 5)[:, 0].tolist() == [0, 25, 50, 75, 100]
    assert design("auto", box(1, low=1, high=1000, log=True), 4)[:, 0].tolist() == [
        1,
        10,
        100,
        1000,
    ]
    cut = box(1, (lambda x: 40 - x[:, 0],))
    assert design("auto", cut, 5)[:, 0].tolist() == [0, 10, 20, 30, 40]


def test_auto_starts_with_the_centre_and_the_face_centres():
    assert design("auto", box(2))[:5].tolist() == [[50, 50], [0, 50], [100, 50], [50, 0], [50, 100]]


def test_default_points():
    assert [default_points(box(width)) for width in (0, 1, 2, 4)] == [1, 13, 20, 32]
    assert default_points(box(10)) > 1.5 * 66


VARIABLES = st.sampled_from(
    [
        lambda name: Range(name, -3.21, 17.123456),
        lambda name: Range(name, 0.01, 5000, log=True),
        lambda name: Range(name, 0, 1, integer=True),
        lambda name: Range(name, 1, 20, integer=True, log=True),
        lambda name: Range(name, 2.5, 2.5),
        lambda name: Choice(name, ("a", "b", "c", "d")),
    ]
)


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(st.lists(VARIABLES, min_size=1, max_size=5), st.integers(4, 50), st.sampled_from(KINDS))
def test_size_is_exact_and_auto_reaches_every_bound_and_choice(makers, points, kind):
    space = Space(tuple(make(f"x{i}") for i, make in enumerate(makers)))
    rows = design(kind, space, points)
    assert len(rows) == min(points, space.size)
    for variable, column in zip(space.variables, rows.T, strict=True):
        if kind == "auto" and isinstance(variable, Range):
            assert (column.min(), column.max()) == (variable.low, variable.high)
        elif kind == "auto":
            assert set(column) == {0, 1, 2, 3}


@pytest.mark.parametrize("kind", ["auto", "sobol"])
@pytest.mark.parametrize("space", [box(3), ordered(2), ordered(6), box(2, high=29, integer=True)])
def test_more_points_keep_the_earlier_ones(kind, space):
    assert np.array_equal(design(kind, space, 700)[:21], design(kind, space, 21))


@every_kind
def test_seed_decides_the_points(kind):
    assert np.array_equal(design(kind, box(3)), design(kind, box(3)))
    assert not np.array_equal(design(kind, box(3)), design(kind, box(3), seed=2))


def test_latin_hypercube_has_one_point_in_each_stratum():
    for column in design("latin_hypercube", box(3), 20).T:
        assert sorted(column // 5) == list(range(20))


@pytest.mark.parametrize("kind", ["sobol", "latin_hypercube"])
def test_end_values_of_an_integer_get_a_whole_share(kind):
    space = Space((Range("n", 1, 4, integer=True), Range("T", 0, 1)))
    assert np.unique(design(kind, space, 64)[:, 0], return_counts=True)[1].tolist() == [16] * 4


@every_kind
def test_small_discrete_space_is_enumerated(kind):
    rows = design(kind, ordered(2, high=3, integer=True), 12)
    assert list(map(tuple, rows)) == list(itertools.combinations_with_replacement(range(4), 2))


def test_few_feasible_points_in_a_vast_discrete_space():
    space = box(24, (lambda x: 1 - x.sum(axis=1),), high=1, integer=True)
    assert len(design("sobol", space, 40)) == 25


def test_rounding_limits_the_points_on_a_line():
    assert len(design("sobol", box(1, high=1), 5000)) == 1001


@every_kind
@pytest.mark.parametrize(
    "space",
    [
        ordered(2),
        ordered(6),
        ordered(10),
        box(2, (lambda x: 0.05 - abs(x[:, 0] - x[:, 1]),)),
        box(3, (lambda x: 6.2 - np.linalg.norm(x - 70, axis=1),)),
    ],
)
def test_constrained_design_is_full_and_spread(kind, space):
    rows = design(kind, space, 30)
    assert len(rows) == 30
    assert pdist(rows / np.ptp(rows, axis=0)).min() > 0.01


def test_thin_region_is_sampled_uniformly():
    # The order statistics of n uniform numbers have means i / (n + 1).
    means = design("sobol", ordered(9), 8000).mean(axis=0)
    assert means == pytest.approx(np.arange(10, 100, 10), abs=1.5)


@pytest.mark.parametrize(
    "space",
    [
        ordered(2),
        ordered(6),
        ordered(4, integer=True),
        Space((Range("tau", 1, 90), Range("T", 12.3456, 900, log=True)), ordered(2).constraints),
    ],
)
def test_auto_reaches_the_bounds_under_constraints(space):
    rows = design("auto", space)
    assert rows.min(axis=0).tolist() == [variable.low for variable in space.variables]
    assert rows.max(axis=0).tolist() == [variable.high for variable in space.variables]


@pytest.mark.parametrize("kind", [*KINDS, "full_factorial"])
@pytest.mark.parametrize("integer", [False, True])
def test_no_feasible_point(kind, integer):
    with pytest.raises(StudyError) as raised:
        design(kind, box(2, (lambda x: x.sum(axis=1) - 201,), integer=integer))
    assert raised.value.key == "objective.subject_to"


def test_space_without_variables_has_one_point():
    assert build_design(Recipe("auto"), Space(()), 0) == [{}]
