import itertools
from pathlib import Path

import numpy as np
import pytest

from overhaul.design.build import Recipe, build_design
from overhaul.errors import StudyError
from overhaul.space import Choice, Range, Space

pytestmark = pytest.mark.filterwarnings("error")


def cube(width, constraints=()):
    return Space(tuple(Range(f"x{i}", -1, 1) for i in range(width)), constraints)


def design(space, kind, **options):
    return space.encode(build_design(Recipe(kind, **options), space, 0))


def test_full_factorial_with_every_sort_of_variable():
    space = Space(
        (
            Range("T", 1, 100, log=True),
            Range("n", 1, 2, integer=True),
            Range("k", 1, 5, integer=True, log=True),
            Range("fixed", 7, 7),
            Choice("grade", ("a", "b")),
        )
    )
    points = build_design(Recipe("full_factorial", levels={"k": 5}), space, 0)
    expected = itertools.product((1, 10, 100), (1, 2), range(1, 6), (7,), "ab")
    assert sorted(tuple(point.values()) for point in points) == list(expected)


@pytest.mark.parametrize(("width", "resolution", "runs"), [(7, 3, 8), (8, 4, 16), (5, 5, 16)])
def test_fraction_has_its_resolution(width, resolution, runs):
    rows = design(cube(width), "fractional_factorial", resolution=resolution)
    assert len(rows) == runs
    for length in range(1, resolution):
        for word in itertools.combinations(range(width), length):
            assert rows[:, word].prod(axis=1).sum() == 0


def test_generators():
    rows = design(cube(4), "fractional_factorial", generators="A B C -ABC", centre=True)
    assert len(rows) == 9
    assert np.array_equal(rows[:, 3], -rows[:, :3].prod(axis=1))


@pytest.mark.parametrize(
    ("star", "corner", "arm"),
    [("circumscribed", 1, 1.414), (None, 0.707, 1), ("face_centred", 1, 1)],
)
def test_central_composite(star, corner, arm):
    expected = {(0, 0), (arm, 0), (-arm, 0), (0, arm), (0, -arm)}
    expected |= set(itertools.product((-corner, corner), repeat=2))
    assert set(map(tuple, design(cube(2), "central_composite", star=star))) == expected


@pytest.mark.parametrize(
    ("kind", "width", "runs"),
    [
        ("central_composite", 1, 5),
        ("central_composite", 4, 25),
        ("central_composite", 5, 27),
        ("central_composite", 8, 81),
        ("box_behnken", 3, 13),
        ("box_behnken", 6, 49),
    ],
)
def test_textbook_sizes_support_a_full_quadratic(kind, width, runs):
    rows = design(cube(width), kind)
    assert len(rows) == runs == len(design(cube(width), kind, centre=False)) + 1
    columns = [np.ones(runs), *rows.T]
    terms = [a * b for a, b in itertools.combinations_with_replacement(columns, 2)]
    assert np.linalg.matrix_rank(terms) == len(terms)


@pytest.mark.parametrize(
    "kind", ["full_factorial", "fractional_factorial", "central_composite", "box_behnken"]
)
@pytest.mark.parametrize("width", [3, 6])
def test_constraints_move_points_and_lose_none(kind, width):
    order = tuple(lambda x, i=i: x[:, i + 1] - x[:, i] for i in range(width - 1))
    space = Space((*cube(width).variables, Choice("c", ("a", "b"))), order)
    free, moved = design(Space(space.variables), kind), design(space, kind)
    assert len(np.unique(moved, axis=0)) == len(free)
    assert space.allows(moved).all()
    assert np.array_equal(moved[space.allows(free)], free[space.allows(free)])
    assert np.array_equal(moved[:, -1], free[:, -1])


def test_a_moved_point_stays_near():
    rows = design(cube(2, (lambda x: 1 - x.sum(axis=1),)), "full_factorial", levels=2)
    assert rows[-1] == pytest.approx([0.5, 0.5], abs=0.15)
    assert rows[-1].sum() == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(
    ("width", "recipe", "message"),
    [
        (2, Recipe("sobel"), "design.kind: 'sobel' is unknown; did you mean 'sobol'"),
        (2, Recipe("sobol", levels=3), "design.levels: does not apply"),
        (2, Recipe("auto", centre=False), "design.centre: does not apply"),
        (2, Recipe("auto", file=Path("a.csv")), "design.file: does not apply"),
        (3, Recipe("box_behnken", points=9), "design.points: does not apply"),
        (2, Recipe("box_behnken"), "needs 3 or more numeric variables"),
        (2, Recipe("sobol", points=0), "design.points: must be at least 1"),
        (2, Recipe("sobol", points=10**12), "the limit is 1,000,000"),
        (50, Recipe("full_factorial"), "the limit is 1,000,000"),
        (1, Recipe("full_factorial", levels=10**12), "the limit is 1,000,000"),
        (2, Recipe("full_factorial", levels=1), "design.levels: must be at least 2"),
        (2, Recipe("full_factorial", levels={"x9": 2}), "design.levels.x9: 'x9' is not a var"),
        (2, Recipe("central_composite", star="inscribe"), "did you mean 'inscribed'"),
        (4, Recipe("fractional_factorial", resolution=2), "at least 3"),
        (40, Recipe("fractional_factorial", resolution=20), "too high for 40 variables"),
        (3, Recipe("fractional_factorial", resolution=3, generators="a b ab"), "not both"),
        (3, Recipe("fractional_factorial", generators="a b"), "a word for each of x0, x1, x2"),
        (3, Recipe("fractional_factorial", generators="a ab b"), "single letters in order"),
        (3, Recipe("fractional_factorial", generators="a b ac"), "'ac' is not a product"),
        (4, Recipe("fractional_factorial", generators="a b ab -ba"), "the same column"),
        (2, Recipe("table"), "design.file: is needed"),
    ],
)
def test_bad_recipes(width, recipe, message):
    with pytest.raises(StudyError, match=message):
        build_design(recipe, cube(width), 0)
