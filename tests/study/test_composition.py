"""Defaults lists, overrides and references, as Hydra's users know them."""

import pytest

import overhaul
from study_cases import PUMP, composed, pump, refusal, write

SITES = {
    "site/north.yaml": "# @package parameters\nfailure_cost: 5\n",
    "site/south.yml": "# @package _global_\nparameters: {failure_cost: 7}\n",
}


@pytest.fixture
def derived(tmp_path):
    def study(text, **others):
        files = {f"{name}.yaml": content for name, content in others.items()}
        return write(tmp_path, {"study.yaml": text, "pump.yaml": PUMP} | SITES | files)

    return study


def test_a_file_outranks_what_it_includes_unless_self_comes_first(derived):
    text = "defaults: [%s]\nparameters: {failure_cost: 1}"
    assert composed(derived(text % "pump"))["parameters"] == {
        "failure_cost": 1,
        "planned_cost": 100,
    }
    assert composed(derived(text % "_self_, pump"))["parameters"]["failure_cost"] == 1000


@pytest.mark.parametrize(
    ("defaults", "overrides", "cost"),
    [
        ("pump, {site: north}", [], 5),
        ("pump, {site: north}", ["site=south"], 7),
        ("pump, {site: north}", ["~site"], 1000),
        ("pump", ["+site=south"], 7),
        ("pump, {optional site: west}", [], 1000),
        ("pump, site/north", ["parameters.failure_cost=9"], 9),
    ],
)
def test_groups_of_ones_own_lie_beside_the_file(derived, defaults, overrides, cost):
    study = derived(f"defaults: [{defaults}]")
    assert composed(study, *overrides)["parameters"]["failure_cost"] == cost


@pytest.mark.parametrize(
    "text",
    [
        "defaults: [pump, {optimiser: ga}]",
        "defaults: [pump, {override optimizer: ga}]",
        "defaults: [pump, {override /optimiser: ga}]",
        "defaults: [base, pump, _self_, {optimiser: ga}]",
        "defaults: [pump]\noptimizer: ga",
        "defaults: [annealed]\noptimiser: ga",
        "defaults: [annealed, {optimiser: ga}]",
    ],
)
def test_an_option_outranks_the_base_and_the_included_files(derived, text):
    study = derived(text, annealed="defaults: [pump]\noptimiser: {method: annealing}")
    assert composed(study)["optimiser"]["method"] == "ga"


def test_the_file_outranks_its_option_and_the_command_line_outranks_both(derived):
    study = derived("defaults: [pump, {optimiser: single_round}]\noptimiser: {rounds: 2}")
    assert composed(study)["optimiser"]["rounds"] == 2
    assert composed(study, "optimiser=single_round")["optimiser"]["rounds"] == 1
    assert composed(study, "optimiser.rounds=3", "optimiser=ga")["optimiser"]["rounds"] == 3


def test_another_design_keeps_the_options_that_it_takes():
    study = pump(design={"kind": "sobol", "points": 8})
    assert composed(study, "design=latin_hypercube")["design"]["points"] == 8
    assert composed(study, "design=full_factorial")["design"] == {"kind": "full_factorial"}
    assert "design.points: does not apply" in refusal(study, "design=table", "design.points=5")


@pytest.mark.parametrize(
    ("text", "overrides"),
    [
        ("defaults: [pump]", ["policy=block"]),
        ("defaults: [pump]", ["policy.family=block"]),
        ("defaults: [pump, {policy: age}]", ["+policy=block"]),
        ("defaults: [pump, {policy: block}]", []),
        ("defaults: [pump]\npolicy: block", []),
        ("defaults: [pump]\npolicy: {family: block}", []),
        ("defaults: [pump]\nname: block\npolicy: ${name}", []),
    ],
)
def test_a_family_replaces_the_policy_whole(derived, text, overrides):
    study = derived(text, pump=PUMP.replace("planned:", "old_rule:"))
    assert composed(study, *overrides)["policy"] == composed("block-replacement")["policy"]


def test_a_family_can_be_amended_by_an_included_file_or_an_override(derived):
    amended = "defaults: [pump, {policy: block}]\npolicy: {rules: {planned: {interrupt: true}}}"
    for policy in (
        composed(derived("defaults: [amended]", amended=amended))["policy"],
        composed(pump(policy={"family": "block"}), "policy.rules.planned.interrupt=true")["policy"],
    ):
        assert policy["rules"]["planned"]["when"] == {"every": "T"}
        assert policy["rules"]["planned"]["interrupt"] is True


def test_a_family_of_ones_own_lies_beside_the_file(derived):
    study = derived(
        "defaults: [pump]", **{"policy/mine": "rules: {r: {when: {every: T}, do: preventive}}"}
    )
    assert list(composed(study, "policy=mine")["policy"]["rules"]) == ["r"]


def test_a_null_policy_removes_the_included_one(derived):
    assert overhaul.check(derived("defaults: [pump]\npolicy: null")).variables == {}


def test_variables_that_a_new_policy_does_not_use_drop_out():
    checked = overhaul.check("pump-station", ["policy=block"])
    assert list(checked.variables) == ["T"]
    assert "nothing uses them: the variables pump_age, valve_interval" in checked.warnings[0]


@pytest.mark.parametrize("name", ["base", "age-replacement", "_study", "config", "my study.v2"])
def test_a_study_may_be_named_like_a_packaged_file(tmp_path, name):
    study = composed(write(tmp_path, {f"{name}.yaml": PUMP}))
    assert (study["name"], study["simulation"]["horizon"]) == (name, 1000)


def test_a_study_may_include_the_shipped_one_of_its_own_name(tmp_path):
    path = write(tmp_path, {"age-replacement.yaml": "defaults: [age-replacement]\nname: mine"})
    assert composed(path) == composed("age-replacement", "name=mine")


@pytest.mark.parametrize("old", ["replications", "precision", "budget"])
@pytest.mark.parametrize("new", ["replications", "precision", "budget"])
def test_one_kind_of_effort_replaces_another(old, new):
    amounts = {"replications": 100, "precision": 0.01, "budget": 50_000}
    study = pump(simulation={"horizon": 10, old: amounts[old]})
    simulation = composed(study, f"simulation.{new}={amounts[new]}")["simulation"]
    assert simulation == {"horizon": 10, "seed": 1, new: amounts[new]}


LIFE = "system.components.pump.life"
LIMITS = "objective.subject_to"


@pytest.mark.parametrize(
    ("overrides", "key", "value"),
    [
        (["++simulation.seed=3"], "simulation.seed", 3),
        (["+parameters.x=2", "++parameters.x=3"], "parameters.x", 3),
        (["+parameters.coût=2"], "parameters.coût", 2),
        (["+outputs.x=cost", "~outputs.x=cost"], "outputs", {}),
        (["name=two words"], "name", "two words"),
        (["objective.maximize=availability"], "objective", {"maximise": "availability"}),
        (["objective.minimize=max(cost,3)/(1+T)"], "objective.minimise", "max(cost,3)/(1+T)"),
        ([f"{LIMITS}=[availability >= 0.9, T<=99]"], LIMITS, ["availability >= 0.9", "T<=99"]),
        ([f"{LIMITS}=['T<=99','T>=20']", f"{LIMITS}.1=T>=30"], LIMITS, ["T<=99", "T>=30"]),
        ([f"{LIMITS}=[T<=99,T>=20]", f"~{LIMITS}.0"], LIMITS, ["T>=20"]),
        ([f"{LIMITS}=T<=99", f"+{LIMITS}.1=T>=20"], LIMITS, ["T<=99", "T>=20"]),
        ([f"{LIFE}.gamma.rate=0.5"], LIFE, {"gamma": {"shape": 2, "rate": 0.5}}),
        ([f"{LIFE}={{exponential:{{mean:9}}}}"], LIFE, {"exponential": {"mean": 9}}),
        (["variables.T.choices=[1,2]"], "variables.T", {"choices": [1, 2]}),
        (["simulation.precision=0.1", "simulation.precision.of=cost"], "simulation.precision",
         {"relative": 0.1, "of": "cost"}),
        (["name=T to ${variables.T.high}"], "name", "T to 300"),
        (["variables.T.low=${.high} / 3"], "variables.T.low", "300 / 3"),
        ([f"{LIMITS}=[T<=99]", f"name=${{{LIMITS}[0]}}"], "name", "T<=99"),
    ],
)  # fmt: skip
def test_overrides(overrides, key, value):
    found = composed(pump(), *overrides)
    for part in key.split("."):
        found = found[part]
    assert found == value


def test_american_spellings_in_a_file():
    variables = {"T": {"low": 10, "high": 300}, "U": {"low": 1, "high": 2}}
    study = composed(
        pump(
            variables=variables,
            objective={"minimize": "cost_rate * U"},
            optimizer={"rounds": 2},
            design={"kind": "central_composite", "star": "face_centered", "center": False},
        )
    )
    assert study["objective"] == {"minimise": "cost_rate * U"}
    assert study["optimiser"]["rounds"] == 2
    assert study["design"] == {"kind": "central_composite", "star": "face_centred", "centre": False}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["policy=blok"], "policy: 'blok' is unknown; did you mean 'block'?"),
        (["policy=age,block"], "policy: 'age,block' is several values"),
        (["parameters.failure_cost=1,5"], "write decimals with a point"),
        (["simulation.seed"], "cannot read the override 'simulation.seed'; write key=value"),
        (["=3"], "cannot read the override"),
        (["x" * 5000 + "=3"], "cannot read the override"),
        ([3], "an override must be text"),
        (
            ["parameters.failure_cos=3"],
            "did you mean 'failure_cost'? (write +parameters.failure_cos",
        ),
        (["parameters={failure_cos:3}"], "did you mean 'failure_cost'?"),
        (["~simulation.sed"], "simulation: 'sed' is unknown; did you mean 'seed'?"),
        (["~simulation.seed=9"], "simulation.seed: is not deleted, since it is 1, not 9"),
        (["simulation.seed@x=3"], "is no group"),
        ([f"{LIMITS}=[T<9]", f"+{LIMITS}=T>1"], f"exists already; write +{LIMITS}.1=... to add"),
        ([f"{LIMITS}=[T<9]", f"{LIMITS}.1=T>1"], "is a list of 1, which has no item '1'"),
        (["hydra.run.dir=x"], "hydra: Hydra's own settings are not used: --out names the folder"),
        (["name=${oc.env:HOME}"], "name: ${oc.env:HOME} is not allowed"),
        (["name=${name}"], "refers in a circle"),
        (["name=${variables.t}"], "in ${variables.t}, 't' is unknown; did you mean 'T'?"),
        (["name=${a"], "nested or never closed"),
    ],
)
def test_bad_overrides(overrides, message):
    assert message in refusal(pump(), *overrides)


@pytest.mark.parametrize(
    ("defaults", "message"),
    [
        ("[pumpp]", "'pumpp' is neither beside the study nor shipped; did you mean 'pump'?"),
        ("[pump, {site: nort}]", "'nort' is not an option of 'site'; did you mean 'north'?"),
        ("[pump, {desgin: sobol}]", "'desgin' is not a group; did you mean 'design'?"),
        ("[pump, {override hydra/launcher: joblib}]", "Hydra's own settings are not used"),
        ("[study]", "the files name each other in a circle"),
        ("[loop]", "the files name each other in a circle"),
        ("pump", "must be a list"),
        ("[3]", "an entry is a file's name or 'group: option'; got '3'"),
    ],
)
def test_bad_defaults(derived, defaults, message):
    study = derived(f"defaults: {defaults}", loop="defaults: [back]", back="defaults: [loop]")
    assert f"{study}: defaults: {message}" in refusal(study)
