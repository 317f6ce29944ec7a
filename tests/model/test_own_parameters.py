"""Own parameters and patterns give what the rules written out one by one would."""

import pytest
import yaml

import overhaul
from overhaul.problem.problem import reading
from study_cases import refusal

PLANT = """\
time_unit: hour
system:
  components:
    pump_a:
      life: {weibull: {scale: 90, shape: 3}}
      tasks: &tasks {corrective: {}, preventive: {}, look: {effect: inspect}}
    pump_b: {life: {weibull: {scale: 70, shape: 2}}, tasks: *tasks}
    valve: {life: {weibull: {scale: 50, shape: 2}}, tasks: *tasks}
simulation: {horizon: 500, replications: 20}
cluster: serial
"""
LIMITS = {"pump_a": {"limit": 40}, "pump_b": {"limit": "1 day"}, "valve": {"limit": 40}}


def plant(rules, own=LIMITS, **sections):
    study = yaml.safe_load(PLANT) | {"policy": {"rules": yaml.safe_load(rules)}} | sections
    for name, values in own.items():
        study["system"]["components"][name]["parameters"] = values
    return study


def physics(study):
    with reading(study, [], {}) as problem:
        return problem.physics


def counts(study, **at):
    measures = overhaul.evaluate(study, at=at).measures
    return {name: x.mean for name, x in measures.items() if name.endswith("preventive")}


@pytest.mark.parametrize(
    ("short", "long"),
    [
        (
            "r: {when: {age: limit}, do: preventive}",
            """{a: {when: {age: 40}, of: [pump_a, valve], do: preventive},
                b: {when: {age: 24}, of: pump_b, do: preventive}}""",
        ),
        (
            "r: {when: failure, of: pump_b, to: all, if: age > limit / 2, do: preventive}",
            "r: {when: failure, of: pump_b, to: [pump_a, valve], if: age > 20, do: preventive}",
        ),
        (
            """{r: {when: {every: limit}, of: pump_*, do: preventive},
                s: {when: {rule: r}, of: valve, do: preventive}}""",
            """{a: {when: {every: 40}, of: pump_a, do: preventive},
                b: {when: {every: 24}, of: pump_b, do: preventive},
                s: {when: {rule: [a, b]}, of: valve, do: preventive}}""",
        ),
        (
            """{r: {when: {every: 9}, of: valve, do: look},
                s: {when: {found_working: r}, if: age > limit, do: preventive}}""",
            """{r: {when: {every: 9}, of: valve, do: look},
                s: {when: {found_working: r}, if: age > 40, do: preventive}}""",
        ),
    ],
)
def test_one_rule_stands_for_several(short, long):
    found = counts(plant(short))
    assert found == counts(plant(long, {}))
    assert found["valve.preventive"] > 0


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        # pump_a is renewed, at 100, 200, 300 and 400, in the instant that the others are judged.
        ("{when: {age: 100}, of: pump_a, to: all, do: preventive", [4, 2, 1, 0, 3]),
        ("{when: {every: 100}, do: preventive", [4, 2, 1, 0, 3]),
        ("{when: {every: 100}, do: visit", [0, 0, 0, 4, 3]),
    ],
)
def test_a_rule_fires_once_however_its_guard_differs(rule, expected):
    own = {"pump_a": {"limit": 100}, "pump_b": {"limit": 150}, "valve": {"limit": 250}}
    follower = "s: {when: {rule: r}, of: valve, do: look}"  # passed over at 300, when it is busy
    study = plant(f"{{r: {rule}, if: age >= limit}}, {follower}}}", own)
    study["system"]["jobs"] = {"visit": {}}
    for component in study["system"]["components"].values():
        component["life"] = 1000
    found = overhaul.evaluate(study).measures
    names = [*(f"{name}.preventive" for name in own), "visit.count", "valve.look"]
    assert [found[name].mean for name in names] == expected


def test_the_study_gives_the_default_and_a_value_may_be_a_variable():
    own = {"pump_a": {"limit": "2 * T"}}
    sections = {"parameters": {"limit": 50}, "variables": {"T": {"low": 5, "high": 50}}}
    study = plant("r: {when: {every: limit}, do: preventive}", own, **sections)
    assert counts(study, T=10) == {
        "pump_a.preventive": 24,
        "pump_b.preventive": 9,
        "valve.preventive": 9,
    }


def test_a_value_reads_the_components_other_values_before_the_studys():
    own = {"pump_a": {"limit": "base / 2", "base": 100}, "pump_b": {"limit": "limit / 2"}}
    sections = {"parameters": {"base": 400, "limit": "base / 2"}}
    study = plant("r: {when: {every: limit}, do: preventive}", own, **sections)
    assert list(counts(study).values()) == [9, 4, 2]


def test_only_what_changes_nothing_is_pointed_out():
    def told(**sections):
        return plant("r: {when: {age: limit}, do: preventive}", **sections)

    assert overhaul.check(told(scenarios={"s": {"policy": "run_to_failure"}})).warnings == []
    assert overhaul.check(told(parameters={"limit": 5})).warnings == [
        "parameters.limit is no component's default: each that reads limit has its own"
    ]
    message = refusal(told(scenarios={"s": {"parameters": {"limit": 5}}}))
    assert "scenarios.s.parameters.limit: each component that reads it has its own" in message


def test_a_component_reads_its_own_and_a_new_price_keeps_the_model():
    def cost_and_model(price):
        study = plant("r: {when: {every: 100}, of: valve, do: preventive}", {"valve": price})
        study["system"]["components"]["valve"]["tasks"] = {"preventive": {"cost": "3 * price"}}
        return overhaul.evaluate(study).measures["cost"].mean, physics(study)

    (cheap, one), (dear, other) = cost_and_model({"price": 5}), cost_and_model({"price": 7})
    assert (cheap, dear, one) == (60, 84, other)


def test_a_family_searches_its_variables_whatever_the_components_hold():
    checked = overhaul.check(plant("{}", {"valve": {"T": 40}}), ["policy=age"])
    assert [*checked.variables] == ["T_pump_a", "T_pump_b", "T_valve"]
    assert "nothing uses the components' parameters T" in checked.warnings


def test_a_parts_list_gives_each_part_its_interval(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "Part;MTBF;Repair cost;PM cost;PM interval (days)\nfan;900;5;1;2\nbelt;900;5;1;5\n"
    (tmp_path / "parts.csv").write_text(rows, "utf-8")
    study = plant("r: {when: {every: interval}, do: preventive}", {})
    study["system"] = {"components_from": "parts.csv"}
    assert counts(study) == {"belt.preventive": 4, "fan.preventive": 10}


@pytest.mark.parametrize(
    ("rules", "own", "message"),
    [
        ("r: {when: {age: limit}, do: preventive}", {"valve": {"limit": 4}}, "'pump_a' has no"),
        ("r: {when: {age: limit}, of: valve, to: all, do: preventive}", LIMITS, "could be that"),
        ("r: {when: {every: limit}, do: both}", LIMITS, "must agree on limit"),
        ("r: {when: {age: 9}, of: fan_*, do: preventive}", {}, "r.of: 'fan_*' matches no"),
        ("{}", {"valve": {"a": "b", "b": "a"}}, "cyclic: a -> b -> a"),
        (
            "r: {when: {age: 2 * limit}, of: valve, do: preventive}",
            {"valve": {"limit": "'high'"}},
            "policy.rules.r.when.age: text can only be compared",
        ),
        ("{}", {"valve": {"age": 4}}, "'age' is the unit's state"),
        ("{}", {"valve": {"limit": "2 * x"}}, "valve.parameters.limit: 'x' is neither"),
    ],
)
def test_refusals(rules, own, message):
    study = plant(rules, own)
    study["system"]["jobs"] = {"both": {}}
    assert message in refusal(study)


def test_a_pattern_names_the_members_of_any_group():
    def model(of):
        study = plant("{}", {})
        study["system"] |= {"spares": {"shelf": {"of": of, "stock": 1}}, "crews": {"c": {"of": of}}}
        return physics(study)

    assert model("pump_*") == model(["pump_a", "pump_b"]) != model("*")


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("valve and atleast(n*n, pump_*)", "valve and atleast(1, pump_a, pump_b)"),
        ("atleast(max(1, n*n), *_b, v*e) or pump_a", "atleast(1, pump_b, valve) or pump_a"),
        ("*", "pump_a and pump_b and valve"),
        ({"cut_sets": [["pump_*"], ["valve"]]}, "(pump_a or pump_b) and atleast(1, valve)"),
    ],
)
def test_a_pattern_names_the_members_of_a_structure(short, long):
    def failures(structure):
        study = plant("{}", {}, parameters={"n": 1})
        study["system"]["structure"] = structure
        return overhaul.evaluate(study).measures["failures"]

    assert failures(short) == failures(long)


def test_a_pattern_beside_or_is_refused():
    study = plant("{}", {})
    study["system"]["structure"] = "valve or pump_*"
    assert "could mean any or all of them; write atleast(k, pump_*)" in refusal(study)
