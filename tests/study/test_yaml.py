"""Reading a study: YAML's traps, encodings, and mappings from Python."""

import codecs
import importlib
import math
from decimal import Decimal
from fractions import Fraction
from types import MappingProxyType

import numpy as np
import pytest
from omegaconf import OmegaConf

import overhaul
from overhaul.study.yamlfile import parse_yaml
from study_cases import PUMP, composed, pump, refusal, write
from support import ROOT


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((word, word) for word in ("NO", "on", "off", "y", "12:30", "2024-01-02", "0x10", "1,5")),
        ("010", 10),
        ("1e3", 1000.0),
        (".5e3", 500.0),
        ("1E-3", 0.001),
        ("+5.", 5.0),
        ("1_000_000", 1_000_000),
        ("'010'", "010"),
        ("True", True),
        ("~", None),
        ("-.inf", -math.inf),
    ],
)
def test_a_scalar_means_what_it_looks_like(text, value):
    read = parse_yaml(f"key: {text}")["key"]
    assert (read, type(read)) == (value, type(value))


def test_keys_are_text():
    assert list(parse_yaml("{NO: 1, on: 2, 010: 3, null: 4}")) == ["NO", "on", "010", "null"]


def test_own_keys_outrank_merged_ones_and_the_first_merged_outranks_the_second():
    text = "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {x: 3, <<: [*a, *b]}"
    assert parse_yaml(text)["c"] == {"x": 3, "y": 1, "z": 2}


def test_an_override_changes_one_use_of_an_alias():
    key = "system.components.A.tasks.corrective.time"
    parts = composed("four-components", f"{key}=7")["system"]["components"]
    assert parts["A"]["tasks"]["corrective"]["time"] == 7
    assert "exponential" in parts["B"]["tasks"]["corrective"]["time"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("# only a comment\n", "is empty"),
        ("- a\n- b\n", "must hold a mapping of sections"),
        ("name: a\nname: b\n", "line 2: the key 'name' is given twice"),
        ("system:\n\tcomponents: {}\n", "indent with spaces, not tabs"),
        ("a: 1\n---\nb: 2\n", "holds several YAML documents"),
        ("a: *nowhere\n", "line 1: the alias *nowhere has no finished anchor above"),
        ("a: &a [*a]\n", "has no finished anchor"),
        ("a: {b: ${c}}\n", "put quotes around ${...}"),
        ("a: !!python/object/apply:print [1]\n", "line 1: tags such as"),
        (PUMP.replace("shape: 2", "shape:2"), "with a colon and a space"),
        (PUMP.replace("shape: 2", "shape: 2,5"), "write numbers without commas"),
        (PUMP.replace("shape: 2", "shape: max(1, 2)"), "put quotes around an expression"),
    ],
)
def test_bad_yaml_is_named_with_its_file(tmp_path, text, message):
    path = write(tmp_path, {"pumps.yaml": text})
    said = refusal(path)
    assert said.startswith(f"{path}: ")
    assert message in said


def test_what_is_no_study_file(tmp_path):
    path = write(tmp_path, {"pumps.yaml": PUMP})
    assert "is a folder, not a study file" in refusal(tmp_path)
    assert f"did you mean {str(path)!r}?" in refusal(tmp_path / "pumps")
    assert "did you mean 'pump-station'?" in refusal("pump_station")
    assert "a study is a path, a name or a mapping; got int" in refusal(3)
    for seed in range(20):
        path.write_bytes(np.random.default_rng(seed).bytes(10 * seed + 5))
        assert refusal(path).startswith(f"{path}: ")


@pytest.mark.parametrize(
    ("suffix", "saved"),
    [
        ("yaml", lambda text: codecs.BOM_UTF8 + text.encode()),
        ("yaml", lambda text: text.replace("\n", "\r\n").encode("utf-16")),
        ("yaml", lambda text: text.encode("utf-16-be")),
        ("yaml", lambda text: text.encode("cp1252")),
        ("yaml", lambda text: f"%YAML 1.1\n---\n{text}...\n".encode()),
        ("yml", str.encode),
    ],
)
def test_a_file_saved_another_way_reads_like_the_clean_one(tmp_path, suffix, saved):
    text = PUMP.replace("pump", "pömpe").replace("failure_cost", "coût") + "name: Café €\n"
    clean = composed(write(tmp_path, {"clean.yaml": text}))
    assert clean["name"] == "Café €"
    (tmp_path / f"other.{suffix}").write_bytes(saved(text))
    assert composed(tmp_path / f"other.{suffix}") == clean
    assert composed(write(tmp_path, {"including.yaml": "defaults: [other]"})) == clean


def test_one_stray_byte_does_not_garble_a_utf8_file(tmp_path):
    (tmp_path / "mixed.yaml").write_bytes(
        f"name: Café crème\n# \0\n{PUMP}".encode().replace(b"\0", b"\xe9")
    )
    assert "line 2: has a character that is not UTF-8" in refusal(tmp_path / "mixed.yaml")


def test_python_objects_read_as_the_values_they_stand_for(tmp_path):
    table = write(tmp_path, {"points.csv": "T\n20\n40\n"})
    study = pump(
        name=np.str_("pumps"),
        parameters=MappingProxyType(
            {"failure_cost": Decimal("1000"), "planned_cost": Fraction(1, 2)}
        ),
        variables={"T": {"choices": np.array([20, 40])}},
        simulation={"horizon": np.float32(1000), "seed": np.int64(3), "replications": np.array(50)},
        objective={"minimise": "cost_rate", "subject_to": ("T <= 40",)},
        design={"kind": "table", "file": table},
    )
    study["system"]["suspend"] = np.True_
    checked = overhaul.check(study)
    assert checked.design == [{"T": 20}, {"T": 40}]
    assert checked.study["parameters"] == {"failure_cost": 1000.0, "planned_cost": 0.5}
    assert checked.study["simulation"] == {"horizon": 1000.0, "seed": 3, "replications": 50}
    assert type(checked.study["name"]) is str
    assert checked.study["system"]["suspend"] is True


def test_a_function_stands_for_its_name(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "studies")
    study = composed("own-simulator", "cluster=serial")
    assert "at the top level of a module" in refusal(study | {"simulator": {"function": lambda: 1}})
    imported = importlib.import_module("replacement_cycles")
    assert composed(study | {"simulator": {"function": imported.simulate}}) == study


def test_a_mapping_is_left_as_it_was():
    study = pump()
    composed(study, "parameters.failure_cost=5", "policy=block", "~objective")
    assert study == pump()


def test_references_in_an_omegaconf_config_follow_overrides():
    config = OmegaConf.create(pump(name="at ${parameters.failure_cost}"))
    assert composed(config, "parameters.failure_cost=5")["name"] == "at 5"
    config.name = "???"
    assert refusal(config) == "name: is left open with ???; give it, as in name=..."
