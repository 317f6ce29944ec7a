import textwrap

import numpy as np
import pytest

import overhaul
from overhaul.design.build import Recipe, build_design
from overhaul.report.terminal import summary
from overhaul.space import Choice, Range, Space
from overhaul.surrogate.sobol import sobol_indices

FUNCTIONS = """
    import numpy as np

    def ishigami(p, n, rng):
        y = np.sin(p["x1"]) * (1 + 0.1 * p["x3"] ** 4) + 7 * np.sin(p["x2"]) ** 2
        return {"y": np.full(n, y)}

    def bowl(p, n, rng):
        return {"y": (p["a"] - 0.5) ** 2 + 0.2 * p["b"] + rng.normal(1, 0.01, n)}

    def sparse(p, n, rng):
        make = {"old": 0, "new": 1, "used": -2}[p["make"]]
        y = 3 * p["a"] - 0.5 * p["size"] + make + p.get("twist", 0) * p["b"] * (p["c"] - 0.5)
        return {"y": y + p["a"] * rng.normal(0, 0.1, n)}
"""
FIRST_ORDER, TOTAL = [0.3139, 0.4424, 0], [0.5576, 0.4424, 0.2437]  # Ishigami's
SHARE = {"low": 0, "high": 1}
SPARSE = {"a": {"low": 1, "high": 3}, "b": SHARE, "c": SHARE, "idle": SHARE}
SPARSE |= {"size": {"choices": [4, 8, 0]}, "make": {"choices": ["old", "new", "used"]}}


@pytest.fixture
def study(tmp_path):
    def write(function, variables, **sections):
        (tmp_path / "shapes.py").write_text(textwrap.dedent(FUNCTIONS))
        content = {"simulator": {"function": f"shapes:{function}"}, "variables": variables}
        content |= {"simulation": {"replications": 20}, "cluster": {"kind": "serial"}} | sections
        (tmp_path / "study.yaml").write_text(repr(content))
        return tmp_path / "study.yaml"

    return write


def test_ishigami_indices_of_the_function_itself():
    def ishigami(unit):
        x1, x2, x3 = np.pi * (2 * unit.T - 1)
        return np.sin(x1) * (1 + 0.1 * x3**4) + 7 * np.sin(x2) ** 2

    found = sobol_indices(ishigami, 3, 2**14)
    assert [*found.first_order, *found.total] == pytest.approx(FIRST_ORDER + TOTAL, abs=0.002)


def test_ishigami_indices_from_a_study_without_an_objective(study, tmp_path):
    variables = {name: {"low": -np.pi, "high": np.pi} for name in ("x1", "x2", "x3")}
    design, effort = {"kind": "sobol", "points": 400}, {"replications": 1}
    path = study("ishigami", variables, design=design, simulation=effort)
    result = overhaul.run(path, out=tmp_path)
    sobol = result.sensitivity["y"].sobol
    shares = [sobol.shares[name] for name in variables]
    # On 400 points the surface leaves 2 or 3% of the variance unexplained.
    assert [x.first_order for x in shares] == pytest.approx(FIRST_ORDER, abs=0.02)
    assert [x.total for x in shares] == pytest.approx(TOTAL, abs=0.02)
    assert (sobol.mean, sobol.sd**2) == pytest.approx((3.5, 13.845), rel=0.02)
    assert list(sobol.shares) == ["x1", "x2", "x3"] and 0.95 < sobol.validation_r2 < 1
    assert "validation R² 0.9" in summary(result) and "no optimum" in result.warnings[-1]


def test_shares_are_of_the_whole_ranges_wherever_the_search_ended(study, tmp_path):
    quick = {"optimiser": {"rounds": 2}, "surrogate": {"forms": ["quadratic"]}}
    path = study("bowl", {"a": SHARE, "b": SHARE}, objective={"minimise": "y"}, **quick)
    result = overhaul.run(path, out=tmp_path)
    sobol, of_a, of_b = result.sensitivity["y"].sobol, 1 / 180, 0.04 / 12
    assert sobol.ranges == {"a": (0, 1), "b": (0, 1)}
    assert sobol.shares["a"].first_order == pytest.approx(of_a / (of_a + of_b), abs=0.005)
    assert sobol.shares["b"].total == pytest.approx(of_b / (of_a + of_b), abs=0.005)
    assert overhaul.optimise(path, out=tmp_path).sensitivity["y"].sobol.shares["a"].total == (
        pytest.approx(sobol.shares["a"].total, abs=1e-6)
    )


def test_a_surface_that_explains_little_gives_no_shares_to_read(study, tmp_path):
    variables = {name: {"low": -30, "high": 30} for name in ("x1", "x2", "x3")}
    path = study("ishigami", variables, simulation={"replications": 1})
    result = overhaul.run(path, out=tmp_path)
    assert not result.sensitivity["y"].sobol.is_reliable
    assert "No reliable shares" in summary(result)


def test_a_survey_keeps_to_its_budget_and_tests_its_surfaces(study, tmp_path):
    surrogate = {"forms": ["quadratic"], "test_points": 8}
    path = study("bowl", {"a": SHARE, "b": SHARE}, simulation={"budget": 600}, surrogate=surrogate)
    result = overhaul.run(path, out=tmp_path)
    assert 500 < result.replications.new <= 600
    assert result.equations["y"].out_of_sample["mean"] < 1e-6


def test_plackett_burman_gives_main_effects_with_their_errors(study, tmp_path):
    path = study("sparse", SPARSE, design={"kind": "plackett_burman"})
    found = overhaul.run(path, out=tmp_path).sensitivity["y"]
    effects = found.screening
    assert found.sobol is None and list(effects)[:3] == ["a", "size", "make"]
    assert effects["a"].mean.se == pytest.approx(2 * 0.1 / 20**0.5, rel=0.5)
    assert effects["a"].mean.mean == pytest.approx(6, abs=3 * effects["a"].mean.se)
    assert effects["size"].mean.mean == pytest.approx(-4)
    assert (effects["make"].mean, effects["make"].mean_absolute) == (None, pytest.approx(3))
    assert effects["idle"].mean_absolute == 0


def test_morris_finds_a_variable_that_acts_only_through_another(study, tmp_path):
    design = {"kind": "morris", "trajectories": 8}
    path = study("sparse", SPARSE, design=design, parameters={"twist": 6})
    result = overhaul.run(path, ["surrogate.forms=[quadratic]"], out=tmp_path)
    effects = result.sensitivity["y"].screening
    # The slope in b is 6 (c - 1/2), and c takes four levels: its size is 1 or 3.
    assert 1 <= effects["b"].mean_absolute <= 3 and effects["b"].sd > 1
    assert (effects["size"].mean.mean, effects["size"].sd) == pytest.approx((-4, 0))
    assert effects["idle"].mean_absolute == 0 and "mean size" in summary(result)


def test_variables_that_restrict_each_other_get_no_sobol_indices(study, tmp_path):
    path = study("bowl", {"a": SHARE, "b": SHARE}, objective={"subject_to": ["a <= b"]})
    result = overhaul.run(path, ["surrogate=quadratic"], out=tmp_path)
    assert not result.sensitivity and any("no sensitivity" in x for x in result.warnings)


@pytest.mark.parametrize("width", [3, 7, 11, 19, 26, 35, 50])
def test_plackett_burman_columns_are_orthogonal_and_few(width):
    space = Space(tuple(Range(f"x{i}", -1, 1) for i in range(width)))
    matrix = space.encode(build_design(Recipe("plackett_burman"), space, 0))
    basis = np.column_stack([np.ones(len(matrix)), matrix])
    assert (basis.T @ basis == len(matrix) * np.eye(width + 1)).all()
    assert len(matrix) <= 1.3 * (width + 1)


def test_morris_steps_one_variable_at_a_time():
    space = Space((Range("a", 0, 9), Range("b", 1, 1000, log=True), Choice("c", ("x", "y"))))
    matrix = space.encode(build_design(Recipe("morris", trajectories=2), space, 1))
    for trajectory in matrix.reshape(2, 4, 3):
        moves = np.diff(trajectory, axis=0) != 0
        assert (moves.sum(axis=0) == 1).all() and (moves.sum(axis=1) == 1).all()
    assert set(matrix[:, 0]) <= {0, 3, 6, 9} and set(matrix[:, 1]) <= {1, 10, 100, 1000}
