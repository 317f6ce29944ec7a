import pytest

from overhaul.problem.goal import Goal
from overhaul.problem.problem import reading
from overhaul.report.advice import advice_for
from overhaul.report.diagram import diagrams_of, stopping_alone
from report_studies import bearing

DEFAULT = "At any failure, replace the failed unit."


def advice(study, point):
    with reading(study, [], point) as problem:
        goal = Goal(problem, problem.simulator.counters)
        return [sentence.striptags() for sentence in advice_for(goal, problem.only_point())]


@pytest.mark.parametrize(
    ("rule", "sentence"),
    [
        (
            {"when": {"age": "T"}},
            "When the bearing reaches an operating age of 70 hours, replace it.",
        ),
        (
            {"when": {"every": "2 * T", "offset": 1}},
            "Every 140 hours, starting at 1 hour, replace the bearing.",
        ),
        ({"when": {"times": ["T", 5]}}, "At 5 and 70 hours, replace the bearing."),
        (
            {"when": {"every": 10}, "if": "working and age >= T and T > 1"},
            "Every 10 hours, replace the bearing if it is working "
            "and its age is at least 70 hours.",
        ),
        (
            {"when": {"hazard": "1 / T"}},
            "When the failure rate of the bearing reaches 0.01429 per hour, replace it.",
        ),
    ],
)
def test_a_rule_reads_with_its_values_in(rule, sentence):
    policy = {"rules": {"planned": rule | {"do": "preventive"}}}
    study = bearing(policy=policy, simulation={"horizon": 1000})
    assert advice(study, {"T": 70}) == [sentence, DEFAULT]


def test_a_schedule_reads_as_its_times_and_a_rule_that_cannot_apply_is_left_out():
    told = advice("k-of-n-schedule", {"schedule": "01000100001", "m": 0})
    assert "At 2, 6 and 11 months and at the end, inspect every unit." in told
    assert not any("minimal" in sentence for sentence in told)


def test_a_failure_that_only_sets_off_an_inspection_still_gets_its_repair():
    told = advice("hard-soft", {"tau": 3})
    assert told[-1] == "When any other failure is found, replace the failed unit."


def test_a_stock_reads_as_an_ordering_rule():
    told = advice("fleet-spares", {"stock": 8, "order_quantity": 3, "replacement_age": 3000})
    assert told[-1] == (
        "Start store with 8 in stock, and order 3 whenever stock and open orders fall to 7."
    )


@pytest.mark.parametrize(
    ("structure", "stopping"),
    [
        ("A and atleast(2, B, C)", {"A"}),
        ("(A and B) or (A and C)", {"A"}),
        ("atleast(3, B, C) or A", set()),
        ("atleast(4, A, B, C)", {"A", "B", "C"}),
    ],
)
def test_what_stops_the_system_alone(structure, stopping):
    parts = {name: {"life": 5, "count": 1 + (name == "B")} for name in "ABC"}
    system = {"structure": structure, "components": parts}
    with reading({"name": "s", "system": system, "simulation": {"horizon": 1}}, [], {}) as problem:
        model = problem.engine.model
    assert stopping_alone(model.structure, model, {}) == stopping


def test_a_diagram_says_how_many_it_leaves_out():
    with reading("fleet-spares", [], {}) as problem:
        [(_, block)] = diagrams_of(problem.engine.model, {}, "hour")
    assert block.label == "18 of 20 needed"
    assert [part.label for part in block.parts] == ["machine"] * 3 + ["and 17 more"]
