import pytest

from support import ROOT, assert_agrees
from validation.cases import CASES, EXPERIMENT, OPTIMA
from validation.searches import against_published_policy, excess_cost, experiment, optimum_of


def name_of(case):
    return " ".join([case.study, *(f"{k}={v}" for k, v in case.at.items()), *case.overrides])


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_within_four_standard_errors(case):
    for value, estimate in zip(case.values, case.estimates, strict=True):
        assert_agrees(
            estimate, value.truth, power=value.power or case.power, truth_se=value.truth_se
        )


@pytest.mark.parametrize(
    "case",
    [c for c in CASES if c.study in OPTIMA and c.at and c.values[0].measure == "cost_rate"],
    ids=name_of,
)
def test_the_exact_cost_rates_give_the_reference_values(case):
    cost_rate, _ = OPTIMA[case.study]
    assert cost_rate(**case.at) == pytest.approx(case.values[0].truth, rel=3e-5)


def test_the_page_has_every_value():
    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    missing = [v for case in CASES for v in case.values if f"| {v.independent} |" not in page]
    assert not missing, "run: python tests/validation/page.py"


@pytest.mark.parametrize("study", ["quasi-renewal", "two-of-three-engines"])
def test_run_ends_within_half_a_percent_of_the_exact_optimum(study, tmp_path):
    assert excess_cost(study, optimum_of(study, tmp_path)) < 0.005


@pytest.mark.long
def test_run_finds_a_policy_no_dearer_than_the_published_one(tmp_path):
    _, saving = against_published_policy(optimum_of("opportunistic", tmp_path))
    assert saving.mean > 0


@pytest.mark.parametrize("design", EXPERIMENT)
def test_the_experiment_reports_errors_in_and_out_of_sample(design, tmp_path):
    result = experiment(design, tmp_path, "simulation.replications=2000", "surrogate.test_points=9")
    equation = result.equations["cost_rate"]
    assert equation.out_of_sample["points"] == 9
    assert 0 < equation.in_sample["mean"] < 25
    assert 0 < equation.out_of_sample["mean"] < 50
