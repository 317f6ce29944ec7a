"""Bad input gets one message with file, key and cause, and never another exception."""

import copy
import math
import random

import pytest

import overhaul
from overhaul import limits
from study_cases import PUMP, composed, pump, refusal, write
from support import command

GAMMA = "system.components.pump.life.gamma"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("variables", "varaibles", "'varaibles' is unknown; did you mean 'variables'?"),
        ("shape", "shap", f"{GAMMA}: 'shap' is unknown; did you mean 'shape'?"),
        ("shape: 2, ", "", f"{GAMMA}.shape: is missing"),
        ("scale: 100", "scale: -3", f"{GAMMA}.scale: must be above 0 and finite, got -3"),
        ("scale: 100", "scale: .nan", f"{GAMMA}.scale: must be above 0 and finite, got nan"),
        ("scale: 100", "scale: .inf", f"{GAMMA}.scale: must be above 0 and finite, got inf"),
        ("scale: 100", "scale: [1]", f"{GAMMA}.scale: must be a number or an expression, got a"),
        ("scale: 100", "scale: T - 20", f"{GAMMA}.scale: must be above 0 and finite, got -"),
        ("age: T", "age: t", "policy.rules.planned.when.age: 't' is neither a parameter nor a "
         "variable; did you mean 'T'?"),
        ("age: T", "every: 0", "policy.rules.planned.when.every: must be above 0, got 0"),
        ("low: 10", "low: 0", "policy.rules.planned.when.age: must be above 0, got 0 at T = 0"),
        ("low: 10", "low: 400", "variables.T: the bounds are reversed: low 400 is above high 300"),
        ("low: 10", "low: 0, scale: log", "variables.T: a log scale needs low above 0, got 0"),
        ("low: 10", "low: 10, integer: 2", "variables.T.integer: must be true or false, got 2"),
        ("low: 10, ", "", "variables.T.low: is missing"),
        ("{low: 10, high: 300}", "[10, 300]", "variables.T: write {low: ..., high: ...} or"),
        ("{low: 10, high: 300}", "{choices: [1, 1]}", "variables.T.choices: must list each value"),
        ("{low: 10, high: 300}", "{choices: [1, a]}", "variables.T.choices: must be all numbers"),
        ("system:", "system:\n  structure: atleast(2, pump)", "system.structure: atleast(2"),
        ("1000, planned_cost: 100", "planned_cost, planned_cost: failure_cost / 2",
         "parameters.failure_cost: the definitions are cyclic: failure_cost -> planned_cost -> "
         "failure_cost"),
        ("planned_cost: 100", "planned_cost: 100, T: 5", "parameters.T: is a variable too"),
        ("replications: 200", "replications: 200, budget: 9", "simulation: needs exactly one of "
         "replications, precision, budget; got replications and budget"),
        ("replications: 200", "seed: -1", "simulation.seed: must be at least 0, got -1"),
        ("minimise: cost_rate", "minimise: costrate", "objective.minimise: 'costrate' is not a "
         "measure, output, parameter or variable; did you mean 'cost_rate'?"),
        ("minimise: cost_rate", "minimise: failure_cost", "objective.minimise: 'failure_cost' is a "
         "constant; name a measure"),
        ("cluster: serial", "cluster: 0", "cluster: must be a mapping of kind, workers"),
    ],
)  # fmt: skip
def test_the_message_gives_file_key_and_cause_and_nothing_is_written(tmp_path, old, new, message):
    path = write(tmp_path, {"pumps.yaml": PUMP.replace(old, new)})
    with pytest.raises(overhaul.StudyError) as caught:
        overhaul.run(path, out=tmp_path / "out")
    assert str(caught.value).startswith(f"{path}: {message}")
    assert list(tmp_path.iterdir()) == [path]


def test_the_command_exits_with_2_and_one_line(tmp_path):
    write(tmp_path, {"pumps.yaml": PUMP.replace("shape", "shap")})
    done = command("run", "pumps.yaml", "--json", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == f"error: pumps.yaml: {GAMMA}: 'shap' is unknown; did you mean 'shape'?\n"
    assert not (tmp_path / "results").exists()


ODD_VALUES = [
    *(None, True, 0, -1, 0.5, 3, 1e-320, 1e308, 10**400, math.inf, math.nan, 1j, b"x"),
    *(
        "",
        " ",
        "x",
        "T",
        "'x'",
        "1 / 0",
        "0 / 0",
        "T < 1",
        "cost",
        "a.b",
        "${name}",
        "\0",
        "\ud800",
    ),
    *([], [1], ["x"], [[]], [None], [{}], {}, {"x": 1}, {"": None}, {"low": 1}, {"fixed": {}}),
]
RICH = pump(
    defaults=["_self_", {"surrogate": "quadratic"}],
    variables={
        "T": {"low": 10, "high": 300, "integer": True, "scale": "log", "unit": "h"},
        "make": {"choices": ["a", "b"]},
    },
    scenarios={
        "idle": {"policy": "run_to_failure"},
        "dear": {"parameters": {"T": 50}, "system": {"components": {"pump": {"count": 2}}}},
    },
    outputs={"saving": "idle.cost - cost", "price": "1 if make == 'a' else 2"},
    objective={"maximise": "saving - price", "subject_to": ["T >= 20", "availability >= 0.9"]},
    simulation={
        "horizon": 10,
        "warm_up": 1,
        "precision": {"relative": 0.1, "of": ["cost"], "min": 30},
    },
    design={"kind": "full_factorial", "levels": {"T": 3}, "centre": True},
    surrogate={"measures": ["cost"], "monotone": {"cost": {"T": "increasing"}}, "test_points": 2},
)


def places(tree):
    for key in list(tree) if isinstance(tree, dict) else range(len(tree)):
        yield tree, key
        if isinstance(tree[key], dict | list):
            yield from places(tree[key])


def mutated(study, place, rng):
    study = copy.deepcopy(study)
    holder, key = list(places(study))[place]
    chance = rng.random()
    if chance < 0.1:
        del holder[key]
    elif chance < 0.2 and isinstance(holder, dict):
        holder[rng.choice([key[:-1], key.upper(), "", "a.b", "1"])] = holder.pop(key)
    else:
        holder[key] = rng.choice(ODD_VALUES)
    return study


@pytest.mark.parametrize("name", ["pump-station", "four-components", "block-replacement", "rich"])
def test_a_mutation_at_any_key_gives_a_result_or_a_message(name):
    study = RICH if name == "rich" else composed(name, "cluster=serial")
    overhaul.check(study)
    rng, refused = random.Random(name), 0
    trials = [*range(len(list(places(study))))] * (2 if name == "rich" else 1)
    for place in trials:
        try:
            overhaul.check(mutated(study, place, rng))
        except overhaul.StudyError as error:
            refused += 1
            assert "\n" not in str(error)
    assert len(trials) / 2 < refused < len(trials)


def nested(first, later, depth=12):
    return "".join([f"a0: {first}\n", *(f"a{i}: {later(i)}\n" for i in range(1, depth))])


def with_parameters(text):
    lines = "".join(f"  {line}\n" for line in text.splitlines())
    return f"parameters:\n{lines}" + PUMP.partition("\n")[2]


PAST_A_LIMIT = {
    "aliases": (
        lambda: nested("&a0 [1, 1]", lambda i: f"&a{i} [{f'*a{i - 1}, ' * 9}]"),
        "more than the limit of 1,000,000 values once aliases are expanded",
    ),
    "aliases of text": (lambda: f"a: &a {'x' * 10**6}\nb: [{'*a, ' * 100}]", "1,000,000 values"),
    "values": (lambda: f"a: [{'1,' * 2 * 10**6}]", "1,000,000 values"),
    "references": (
        lambda: nested("[1, 1]", lambda i: [f"${{a{i - 1}}}"] * 9),
        "references expand past the limit of 1,000,000 values",
    ),
    "references in text": (
        lambda: nested("xxxx", lambda i: f"${{a{i - 1}}}" * 9),
        "references expand past the limit",
    ),
    "bytes": (lambda: "#" * (limits.FILE_BYTES + 1), "larger than the limit of 20,000,000 bytes"),
    "nesting": (lambda: "a: " + "[" * 10**5, "nested deeper than the limit of 100"),
    "brackets": (lambda: PUMP.replace("age: T", "age: " + "(" * 999), "nested deeper than"),
    "characters": (
        lambda: PUMP.replace("age: T", f"age: {'1+' * 10**6}T"),
        "longer than the limit of 1,000,000 characters",
    ),
    "terms": (
        lambda: with_parameters(nested("T", lambda i: f"a{i - 1} + a{i - 1}", 60)),
        "more than the limit of 10,000 terms",
    ),
}


@pytest.mark.parametrize("kind", PAST_A_LIMIT)
def test_a_file_past_a_limit(tmp_path, kind):
    text, message = PAST_A_LIMIT[kind]
    assert message in refusal(write(tmp_path, {"large.yaml": text()}))


def test_files_that_each_include_the_next_many_times(tmp_path):
    files = {f"f{i}.yaml": f"defaults: {[f'f{i + 1}'] * 9}" for i in range(12)}
    assert "over 100 times" in refusal(write(tmp_path, files | {"f12.yaml": PUMP}))
    files = {"all.yaml": f"defaults: {['f12'] * limits.INCLUDED_FILES}"}
    assert composed(write(tmp_path, files))["name"] == "all"


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["system.components.pump.count=1e9"], "more than the limit of 100,000 components"),
        (["design.points=1e9"], "design.points: asks for 1,000,000,000 points; the limit is"),
        (["simulation.replications=1e12"], "is more than the limit of 10,000,000,000"),
        (["policy=block", "variables.T.low=1e-9"], "the limit of 20,000,000 events in a history"),
        ([f"+scenarios={{{','.join(f's{i}:{{}}' for i in range(101))}}}"], "of 100 scenarios"),
    ],
)
def test_a_study_past_a_limit(overrides, message):
    assert message in refusal(pump(), *overrides)
