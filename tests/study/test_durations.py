"""A duration with a unit is the very number that it stands for, or is refused."""

import pytest

import overhaul
from overhaul.problem.problem import reading
from overhaul.study.durations import Durations
from overhaul.study.yamlfile import parse_yaml
from study_cases import pump, refusal

LIFE = "system.components.pump.life"
TASK = "+system.components.pump.tasks.corrective"


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("6 months", "hour", 4380),
        ("90 min", "Hours", 1.5),
        ("0.1h", "h", 0.1),
        ("20 Minutes", "hr", 1 / 3),
        ("1 h 30 min", "minute", 90),
        ("1h30min", "s", 5400),
        ("2 weeks", "day", 14),
        ("1e3 d", "year", 1000 / 365),
        ("3 per year", "month", 0.25),
        ("1 per 2000 hours", "day", 0.012),
    ],
)
def test_values(text, unit, value):
    assert float(Durations({"time_unit": unit}, {}).plain(text)) == value


@pytest.mark.parametrize("text", ["2 * h + x1d", "make == '2 years'", "`3 d`.failures", "2 / min"])
def test_names_and_text_are_left_alone(text):
    assert Durations({"time_unit": "hour"}, {}).plain(text) == text


EVERYWHERE = """
time_unit: hour
parameters: {{service: {0}, labour: {1}}}
variables:
  T: {{low: {2}, high: {3}}}
  step: {{choices: [{2}, {3}]}}
system:
  downtime_cost: {1}
  discount: {{rate: 0.07, per: {3}}}
  spares: {{shelf: {{of: pump, stock: 1, lead_time: {2}, price: 1, paid_after: {2}}}}}
  shocks: {{storm: {{interval: {{exponential: {{rate: {4}}}}}, fails: pump}}}}
  components:
    pump:
      life: {{weibull: {{scale: {3}, shape: 2, location: {2}}}}}
      starting_age: {2}
      tasks:
        corrective: {{time: {{lognormal: {{mean: {2}, sd: {0}}}}}, cost: labour * service}}
        preventive: {{time: service + {0}}}
policy:
  rules:
    planned: {{when: {{age: T}}, do: preventive}}
    rounds: {{when: {{every: step, offset: {2}}}, if: age > {2}, do: preventive}}
    dated: {{when: {{times: [{2}, {3}]}}, do: preventive}}
scenarios: {{today: {{parameters: {{T: {3}}}}}}}
measures: {{survival: {{reliability: [{2}, {3}]}}}}
simulation: {{horizon: 10 * {3}, warm_up: {2}}}
outputs: {{yearly: cost_rate * {3}}}
objective: {{minimise: yearly, subject_to: [downtime <= {2}, T >= step - {2}]}}
"""


def test_a_study_with_units_is_the_study_with_numbers():
    timed = EVERYWHERE.format("90 min", "2400 per day", "1 week", "1 year", "1 per 250 days")
    plain = EVERYWHERE.format(1.5, 100, 168, 8760, 1 / 6000)
    with reading(parse_yaml(timed), [], {}) as one, reading(parse_yaml(plain), [], {}) as other:
        assert one.physics == other.physics
        assert one.space.variables == other.space.variables
        assert (one.relations, one.conditions) == (other.relations, other.conditions)
        assert one.engine.ledger.measures == other.engine.ledger.measures
        assert one.study.outputs == {"yearly": "cost_rate * 8760.0"}
        assert one.study.variables["T"].unit == "hour"


def test_at_and_overrides_take_units():
    study = pump(time_unit="day")
    with reading(study, ["simulation.horizon=2 years"], {"T": "36 h"}) as problem:
        assert problem.only_point() == {"T": 1.5}
        assert problem.physics["simulation"]["horizon"] == "730"


def test_a_function_gets_its_choices_as_they_are_written():
    content = {"time_unit": "hour", "simulator": {"function": "mine:simulate"}}
    spec = {"choices": ["1 day", "2 days"]}
    durations = Durations(content | {"variables": {"c": spec}}, {"c": "1 day"})
    assert (durations.variable(spec), durations.settings()) == (spec, {"c": "1 day"})


def test_choices_that_are_compared_as_text_stay_words():
    study = pump(time_unit="hour")
    study["variables"]["cover"] = {"choices": ["1 year", "2 years"]}
    study["parameters"]["planned_cost"] = "50 if cover == '2 years' else 100"
    with reading(study, [], {"cover": "1 year", "T": 9}) as problem:
        assert problem.only_point() == {"T": 9, "cover": "1 year"}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("~time_unit", "horizon: '1 year' has a unit, so time_unit must be one of"),
        ("time_unit=cycles", "month, year; it is 'cycles'"),
        (f"{LIFE}.gamma.shape=2 days", "shape: must be a number without a unit, but '2 days' is"),
        (f"{LIFE}.gamma.shape=2 * 1 day", "shape: must be a number without a unit"),
        (f"{LIFE}.gamma.rate=200 h", "rate: must be a rate, but '200 h' is a duration; write 1"),
        (f"{LIFE}.gamma.scale=1/2 day", "write half a day as 0.5 day"),
        (f"{LIFE}.gamma.scale=6 m", "write min or months"),
        (f"{TASK}.cost=6 months", "cost: must be a price, but '6 months' is a duration"),
        (f"{TASK}.cost=50 per hour", "cost: must be a price, but '50 per hour' is a rate"),
        ("parameters.failure_cost=1 week", "must be a price, but 'failure_cost' is a duration"),
        ("simulation.seed=2 h", "seed: must be a number without a unit"),
        ("variables.T={high: 2 years, unit: year}", "T.unit: its values are shown in the time_"),
        ("system.structure=atleast(1 h, pump)", "a duration such as '1 h' cannot stand here"),
    ],
)
def test_refusals(override, message):
    study = pump(time_unit="hour", simulation={"horizon": "1 year"})
    assert message in refusal(study, override)


def test_at_is_refused_where_a_duration_makes_no_sense():
    assert "--at T: '2 d' has a unit" in refusal(pump(), at={"T": "2 d"})
    assert "must be a price" in refusal(pump(time_unit="h"), at={"failure_cost": "2 d"})


def test_a_value_of_a_component_is_judged_where_all_agree_on_its_kind():
    def study(second):
        parts = {
            "pump": {"life": "p", "parameters": {"p": "1 week"}},
            "fan": {"life": 9, "parameters": {"p": second}, "downtime_cost": "p"},
        }
        return {"time_unit": "h", "system": {"components": parts}, "simulation": {"horizon": 9}}

    assert "must be a price per unit of time, but 'p' is a duration" in refusal(study("2 days"))
    assert (
        overhaul.evaluate(study("3 per day"), ["simulation.horizon=17"]).measures["cost"].mean == 1
    )
