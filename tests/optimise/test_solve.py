import itertools

import numpy as np
import pytest

from overhaul.errors import StudyError
from overhaul.optimise.solve import solve
from overhaul.space import Choice, Range, Space

pytestmark = pytest.mark.filterwarnings("error")
every_method = pytest.mark.parametrize("method", ["sqp", "ga", "annealing"])


def box(width, low, high, constraints=(), **options):
    return Space(tuple(Range(f"x{i}", low, high, **options) for i in range(width)), constraints)


def values(solution):
    return list(solution.point.values())


@every_method
@pytest.mark.parametrize(
    ("price", "interval", "rate"), [(1500, 10.061, 592.803), (3000, 20.118, 695.219)]
)
def test_published_optimum_of_imperfect_block_maintenance(method, price, interval, rate):
    def cost_rate(x):
        i = np.arange(1, 30)
        failures = 0.06188 * (i * x) ** 1.23 - 0.08999
        return (price + 4500 * 0.95**2 * failures @ 0.05 ** (i - 1)) / x[:, 0]

    found = solve(box(1, 1, 40), cost_rate, [], method)
    assert values(found) == pytest.approx([interval], abs=0.006)
    assert found.value == pytest.approx(rate, abs=0.001)
    assert (found.feasible, found.method) == (True, method)


@every_method
def test_global_minimum_of_rastrigin(method):
    def rastrigin(x):
        return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)

    assert values(solve(box(2, -4.3, 5.12), rastrigin, [], method)) == [0, 0]


@every_method
def test_hock_schittkowski_71(method):
    # Its equality binds from one side only, so an inequality has the same optimum.
    margins = [lambda x: x.prod(axis=1) - 25, lambda x: 40 - (x**2).sum(axis=1)]
    found = solve(
        box(4, 1, 5), lambda x: x[:, 0] * x[:, 3] * x[:, :3].sum(axis=1) + x[:, 2], margins, method
    )
    assert found.value == pytest.approx(17.0140173, rel=2e-4)
    assert found.point["x0"] == 1
    assert all(margin(np.array([values(found)])) >= 0 for margin in margins)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_scale_of_objective_and_margin_is_irrelevant(unit):
    margin = [lambda x: 1e-4 * (1 - (x**2).sum(axis=1))]
    found = solve(box(2, 0, 2), lambda x: unit * (100 - x.sum(axis=1)), margin)
    assert found.feasible
    assert sum(values(found)) == pytest.approx(2**0.5, abs=1e-3)


def test_rounding_keeps_many_active_margins():
    margins = [lambda x, i=i: x[:, i] - 1.00049 for i in range(16)]
    found = solve(box(16, 0, 5), lambda x: x.sum(axis=1), margins)
    assert found.feasible
    assert all(1.00049 <= value < 1.006 for value in values(found))


@every_method
def test_lands_on_awkward_bounds_and_never_looks_beyond(method):
    low, high = [0.123456789, 1 / 3, 2.5], [7.7, 98.7654321, 2.5]

    def objective(x):
        assert np.all((x >= low) & (x <= high))
        return x[:, 0] - np.log(x[:, 1])

    space = Space(tuple(Range(f"x{i}", low[i], high[i], log=i == 1) for i in range(3)))
    assert values(solve(space, objective, [], method)) == [low[0], high[1], 2.5]


@every_method
def test_infeasible_problem_gives_the_nearest_point_that_the_space_allows(method):
    space = box(2, 0, 10, (lambda x: 4 - x[:, 0],))
    margin = [lambda x: -1e-4 * (1 + (x[:, 0] - 7) ** 2 + (x[:, 1] - 3) ** 2)]
    found = solve(space, lambda x: x.sum(axis=1), margin, method)
    assert not found.feasible
    assert values(found) == pytest.approx([4, 3], abs=0.01)


@every_method
def test_tiny_feasible_region_is_found(method):
    margin = [lambda x: 0.01**2 - ((x - 0.7) ** 2).sum(axis=1)]
    found = solve(box(4, 0, 1), lambda x: x.sum(axis=1), margin, method)
    assert found.feasible
    assert found.value == pytest.approx(2.78, abs=0.003)


def test_ordered_variables_without_starts():
    order = tuple(lambda x, i=i: x[:, i + 1] - x[:, i] for i in range(9))
    found = solve(box(10, 0, 10, order), lambda x: ((x - np.arange(10)[::-1]) ** 2).sum(axis=1), [])
    assert values(found) == pytest.approx([4.5] * 10, abs=0.02)
    assert values(found) == sorted(values(found))


@every_method
@pytest.mark.parametrize("bad", [np.nan, -np.inf])
def test_undefined_values_are_worst(method, bad):
    found = solve(box(1, 0, 10), lambda x: np.where(x < 5, bad, (x - 6) ** 2)[:, 0], [], method)
    assert values(found) == [6]


@pytest.mark.parametrize("method", ["auto", "sqp", "ga", "annealing"])
def test_integer_optimum_away_from_the_rounded_relaxation(method):
    # The relaxation's optimum is (3.75, 2.25).
    margins = [lambda x: 6 - x.sum(axis=1), lambda x: 45 - x @ [9, 5]]
    found = solve(box(2, 0, 20, integer=True), lambda x: -(x @ [8, 5]), margins, method)
    assert found.point == {"x0": 5, "x1": 0}
    assert found.method == ("enumeration" if method == "auto" else method)


@every_method
def test_mixed_variables(method):
    space = Space((Range("T", 1, 100, log=True), Range("n", 1, 30, True), Choice("c", (*"abc",))))

    def cost(x):
        t, n, c = x.T
        return np.array([3, 1, 2])[c.astype(int)] + (n - 7.4) ** 2 + np.log(t / (3 * n)) ** 2

    assert solve(space, cost, [], method).point == {"T": 21, "n": 7, "c": "b"}


def test_knapsack_too_large_to_enumerate():
    rng = np.random.default_rng(1)
    worth, weight = rng.integers(1, 30, (2, 17))
    every = np.array(list(itertools.product((0, 1), repeat=17)))
    space = Space(tuple(Choice(f"b{i}", (0, 1)) for i in range(17)))
    found = solve(space, lambda x: -(x @ worth), [lambda x: 90 - x @ weight])
    assert (found.method, found.value) == ("ga", -(every @ worth)[every @ weight <= 90].max())


def test_a_start_rescues_a_region_that_cannot_be_found():
    space = box(2, 0, 100, (lambda x: np.where((x == 37.5).all(axis=1), 0.0, -1.0),))
    found = solve(space, lambda x: x.sum(axis=1), [], starts=np.array([[37.5, 37.5]]))
    assert values(found) == [37.5, 37.5]
    with pytest.raises(StudyError, match=r"objective\.subject_to"):
        solve(space, lambda x: x.sum(axis=1), [])


@every_method
def test_repeatable_silent_and_free_of_global_state(method, capsys):
    state = np.random.get_state()[1:3]
    first, second = (
        solve(box(3, 0, 9), lambda x: np.sin(x.prod(axis=1)), [], method, seed=3) for _ in range(2)
    )
    assert first == second
    np.testing.assert_equal(np.random.get_state()[1:3], state)
    assert capsys.readouterr() == ("", "")


def test_space_without_variables():
    found = solve(Space(()), lambda x: np.full(len(x), 2.0), [], "ga")
    assert (found.point, found.value, found.feasible) == ({}, 2.0, True)


def test_misspelt_method():
    with pytest.raises(StudyError, match="did you mean 'annealing'"):
        solve(box(1, 0, 1), lambda x: x[:, 0], [], "anealing")
