import numpy as np
import pytest

import overhaul
from known_optima import KNOWN, searched, study_of
from overhaul import StudyError


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.long] * (n == "four_parts")) for n in KNOWN]
)
def test_default_search_ends_near_the_true_optimum(name):
    known = KNOWN[name]
    finding, used = searched(study_of(name))
    assert known.is_feasible(finding.point)
    assert -1e-4 <= known.regret(finding.point) < 0.5
    assert used <= known.simulation.get("budget", np.inf)


@pytest.mark.parametrize("method", ["sqp", "ga", "annealing"])
def test_the_solver_that_the_user_names_is_used(method):
    finding, _ = searched(study_of("below_zero", optimiser={"method": method, "rounds": 2}))
    assert {entry["solver"] for entry in finding.journal[:2]} == {method}
    assert KNOWN["below_zero"].regret(finding.point) < 0.5


@pytest.mark.parametrize(
    ("name", "budget"),
    [("renewal", 28), ("renewal", 333), ("renewal", 2999), ("four_parts", 700), ("mixed", 1500)],
)
def test_a_small_budget_is_never_exceeded(name, budget):
    finding, used = searched(study_of(name, simulation={"budget": budget}))
    assert budget / 2 < used <= budget
    assert finding.confirmation_batches >= 2


def test_a_budget_too_small_for_the_design_is_refused_before_anything_is_stored(tmp_path):
    with pytest.raises(StudyError, match=r"simulation\.budget: is too small: 13 design points"):
        overhaul.run(study_of("renewal", simulation={"budget": 27}), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_classic_round_fits_the_design_once_and_tests_it_on_new_points():
    surrogate = {"forms": ["quadratic"], "test_points": 10}
    sections = {"design": "central_composite", "optimiser": "single_round", "surrogate": surrogate}
    finding, _ = searched(study_of("below_zero", **sections))
    [only] = [entry for entry in finding.journal if entry["purpose"] == "search"]
    assert only["points"] == finding.surfaces["y"].points == 9
    assert finding.out_of_sample["y"].points == 10
    # The quartic term is beyond a quadratic, which only new points can show this well.
    assert finding.out_of_sample["y"].mean > 20


def test_an_optimum_on_a_bound_is_flagged(tmp_path):
    result = overhaul.run(study_of("renewal"), ["variables.T.high=40"], out=tmp_path)
    assert result.optimum.point == {"T": 40}
    assert result.optimum.on_bound == {"T": "high"}
    assert "T = 40 is on its upper bound" in result.warnings[0]


def test_maximising_a_variable_under_a_simulated_constraint(tmp_path):
    objective = {"maximise": "T", "subject_to": "cost <= 400"}
    result = overhaul.run(study_of("renewal", objective=objective), out=tmp_path)
    x = result.optimum.point["T"] / 100
    assert 390 < 1000 - 900 * (1 + x) * np.exp(-x) <= 400
    assert result.optimum.constraints != "violated"


def test_an_objective_with_a_kink_is_built_from_its_measures_surfaces(tmp_path):
    result = overhaul.run(
        study_of("renewal", objective={"minimise": "abs(length - 90)"}), out=tmp_path
    )
    x = result.optimum.point["T"] / 100
    assert 100 * (2 - (2 + x) * np.exp(-x)) == pytest.approx(90, abs=0.7)
    assert "objective" in result.optimum.measures


def test_an_infeasible_study_gives_its_nearest_point(tmp_path):
    objective = {"minimise": "y", "subject_to": "length >= 190"}
    result = overhaul.run(study_of("renewal", objective=objective), out=tmp_path)
    assert result.optimum.point == {"T": 300}
    assert result.optimum.verdicts == {"length >= 190": "violated"}
    assert result.optimum.as_good == {}


def test_points_where_the_objective_has_no_value_are_left_out(tmp_path):
    outputs = {"y": "cost / length + 0 * sqrt(200 - T)"}
    result = overhaul.run(
        study_of("renewal", outputs=outputs), ["optimiser.rounds=1"], out=tmp_path
    )
    assert KNOWN["renewal"].regret(result.optimum.point) < 1
    assert any("2 simulated points were left out" in text for text in result.warnings)


def test_every_point_reaches_the_precision_asked_for(tmp_path):
    result = overhaul.run(study_of("renewal", simulation={"precision": 0.05}), out=tmp_path)
    row = result.dataset.sel(measure="y")
    assert (1.96 * row.standard_error <= 0.05 * row.estimate).all()
    assert (1.96 * row.standard_error / row.estimate).max() > 0.03
    confirmed = result.optimum.measures["y"]
    assert confirmed.half_width <= 0.005 * confirmed.mean


def test_a_declared_direction_holds_in_the_surface():
    surrogate = {"monotone": {"y": {"x": "decreasing"}}}
    finding, _ = searched(study_of("two_dips", surrogate=surrogate, optimiser="single_round"))
    surface = finding.surfaces["y"]
    assert (np.diff(surface.predict(np.linspace(0, 10, 200)[:, None])) <= 1e-9).all()


def test_integers_are_settled_by_simulating_their_neighbours(tmp_path):
    sections = {
        "design": "central_composite",
        "optimiser": "single_round",
        "surrogate": "quadratic",
    }
    result = overhaul.run(study_of("whole", **sections), out=tmp_path)
    assert result.rounds[0]["proposal"] != result.optimum.point == {"i": 13, "j": 4, "k": 7}


def test_optimise_reads_the_richer_later_rounds_of_a_budget(tmp_path):
    ran = overhaul.run(study_of("renewal"), out=tmp_path)
    again = overhaul.optimise(study_of("renewal"), out=tmp_path)
    assert again.replications.reused > ran.replications.new / 2
    assert KNOWN["renewal"].regret(again.optimum.point) < 0.2


def test_the_search_closes_in_on_an_optimum_beside_a_bound_that_has_no_value(tmp_path):
    """At T = 0 the rate is infinite, and from the next point of the design on it is flat."""
    study = study_of("renewal", variables={"T": {"low": 0, "high": 10_000}})
    for verb in (overhaul.run, overhaul.optimise):
        assert KNOWN["renewal"].regret(verb(study, out=tmp_path).optimum.point) < 1


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"kind": "sobol", "levels": 3}, "design.levels"),
        ({"kind": "table", "file": "none.csv"}, "none.csv"),
    ],
)
def test_a_wrong_design_is_refused_though_no_variable_is_left_open(design, message):
    with pytest.raises(StudyError, match=message):
        overhaul.check(study_of("renewal", design=design), at={"T": 68})


@pytest.mark.parametrize(
    ("low", "output"), [(10, "cost / length - 4.0973"), (0, "cost / length")], ids=["zero", "inf"]
)
def test_one_point_that_can_have_no_relative_precision_does_not_exhaust_the_cap(low, output):
    """The design holds T = 155, where the rate is 4.0973, and the lower bound."""
    finding, _ = searched(
        study_of(
            "renewal",
            variables={"T": {"low": low, "high": 300, "scale": "linear"}},
            outputs={"y": output},
            simulation={"precision": {"relative": 0.2, "max": 200_000}},
            optimiser="single_round",
        )
    )
    assert finding.journal[0]["replications"] < 100_000
    assert not any("precision was not reached" in text for text in finding.warnings)


def shifted(point, replications, rng):
    x, y = point["x"], point["y"]
    return {"f": (x - 3.3) ** 2 + (y - 6.1) ** 2 + 5 + 0.1 * rng.standard_normal(replications)}


def test_a_simulated_point_does_not_win_by_standing_nearer_the_limit():
    """The surface is exact, so only a smaller distance from the limit could beat its optimum."""
    study = {
        "variables": {name: {"low": 0, "high": 10} for name in "xy"},
        "simulator": {"function": shifted},
        "simulation": {"replications": 200},
        "objective": {"minimise": "x + y", "subject_to": "f <= 6"},
        "optimiser": {"rounds": 2},
        "cluster": "serial",
    }
    finding, _ = searched(study)
    assert not finding.warnings
    assert finding.point == pytest.approx({"x": 3.3 - 0.5**0.5, "y": 6.1 - 0.5**0.5}, abs=0.02)
