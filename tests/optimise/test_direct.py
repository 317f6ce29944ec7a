import itertools

import pytest

import overhaul
from known_optima import KNOWN, searched, study_of
from overhaul import StudyError
from overhaul.optimise.direct.moves import neighbours
from overhaul.space import Bits, Space

SMALL = {
    "i": {"low": 9, "high": 16, "integer": True},
    "j": {"low": 1, "high": 6, "integer": True},
    "k": {"low": 5, "high": 9, "integer": True},
}


def test_a_small_space_is_raced_whole_and_poor_points_are_dropped_early(tmp_path):
    result = overhaul.run(study_of("whole", variables=SMALL), out=tmp_path)
    assert result.optimum.point == {"i": 13, "j": 4, "k": 7}
    replications = result.dataset.replications
    assert len(replications) == 8 * 6 * 5
    assert replications.min() == 125
    assert (replications >= 1000).sum() <= 10
    assert result.optimum.predicted["y"] == pytest.approx(10, abs=0.05)
    assert result.equations["y"].points == 240

    dearer = {"minimise": "y + 0.3 * i"}
    stored = overhaul.optimise(study_of("whole", variables=SMALL, objective=dearer), out=tmp_path)
    assert stored.optimum.point == {"i": 9, "j": 4, "k": 7}


def test_equal_policies_are_reported_as_tied_and_worse_ones_are_not(tmp_path):
    variables = SMALL | {"i": {"choices": [11, 12, 14, 15]}}
    result = overhaul.run(study_of("whole", variables=variables), out=tmp_path)
    [tie] = result.optimum.tied
    assert {tie.point["i"], result.optimum.point["i"]} == {12, 14}
    assert tie.difference.low <= 0 <= tie.difference.mean
    assert "Statistically tied" in result.report.read_text()


@pytest.mark.parametrize("effort", [{"replications": 1000}, {"budget": 100_000}])
def test_a_simulated_constraint_decides_the_race(effort, tmp_path):
    known, limit = KNOWN["whole"], 10.62
    objective = {"maximise": "i + j / 10", "subject_to": f"y <= {limit}"}
    variables = SMALL | {"k": {"choices": [7]}}
    study = study_of("whole", variables=variables, objective=objective, simulation=effort)
    points = [{"i": i, "j": j, "k": 7} for i, j in itertools.product(range(9, 17), range(1, 7))]
    best = max((p for p in points if known.truth(p) <= limit), key=lambda p: (p["i"], p["j"]))
    optimum = overhaul.run(study, out=tmp_path).optimum
    assert (optimum.point, optimum.constraints) == (best, "met")


def test_a_schedule_is_searched_under_a_limit_on_its_ones_and_every_candidate_is_stored(tmp_path):
    objective = {"minimise": "y", "subject_to": "ones(schedule) <= 2"}
    study = study_of("inspections", objective=objective, simulation={"budget": 60_000})
    result = overhaul.run(study, out=tmp_path)
    # By enumeration, the best of these is 00000100001000 with m = x = 8.
    assert KNOWN["inspections"].truth(result.optimum.point) < 1.005 * 18.56895
    schedules = result.dataset.schedule.values.tolist()
    assert len(schedules) > 100
    assert {len(digits) for digits in schedules} == {14}
    assert max(digits.count("1") for digits in schedules) == 2
    assert result.replications.new == result.dataset.cell_replications.sum() <= 60_000

    again = overhaul.run(study, out=tmp_path)
    assert (again.optimum, again.replications.new) == (result.optimum, 0)


@pytest.mark.parametrize("budget", [100, 130, 2500])
def test_a_small_budget_is_never_exceeded(budget):
    finding, used = searched(study_of("inspections", simulation={"budget": budget}))
    assert budget / 2 < used <= budget
    assert finding.confirmation_batches >= 2


def test_continuous_variables_can_be_searched_directly_too():
    finding, _ = searched(study_of("two_dips", optimiser="direct"))
    assert KNOWN["two_dips"].regret(finding.point) < 0.5
    assert not finding.surfaces


def test_a_schedules_neighbours():
    found = neighbours(Space((Bits.of("s", 5),)), {"s": "10100"})
    flips = {"00100", "11100", "10000", "10110", "10101"}
    moves = {"01100", "11000", "10010"}
    shifts = {"01010", "01000"}
    assert {point["s"] for point in found} == flips | moves | shifts


@pytest.mark.parametrize(
    ("overrides", "at", "message"),
    [
        ([], {"schedule": "0110"}, "--at schedule: the schedule must have 14 digits; 0110 has 4"),
        ([], {"schedule": "0120"}, "written as text of the digits 0 and 1"),
        ([], {"schedule": 110}, "written as text of the digits 0 and 1"),
        (["variables.schedule.bits=53"], {}, "bits: is more than the limit of 52"),
        (["variables.schedule.bits=0"], {}, "bits: must be a whole number, 1 or more"),
        (["optimiser=sqp"], {}, "optimiser.method: this setting cannot be used to search"),
        (["design=box_behnken"], {}, "design.kind: this setting cannot be used to search"),
        (["objective.minimise=y+schedule"], {}, "text can only be compared"),
        (["objective.minimise=y+ones(m)"], {}, "counts the 1s of a schedule"),
    ],
)
def test_what_cannot_be_done_with_a_schedule_is_refused(overrides, at, message):
    with pytest.raises(StudyError) as refusal:
        overhaul.check(study_of("inspections"), overrides, at=at)
    assert message in str(refusal.value)
