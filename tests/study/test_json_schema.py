"""An editor passes every study that we show, and underlines slips."""

import re

import jsonschema
import pytest

from overhaul.study.json_schema import json_schema
from overhaul.study.yamlfile import read_yaml
from support import ROOT


@pytest.fixture(scope="module")
def editor():
    schema = json_schema()
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_every_study_that_we_show_passes(editor, tmp_path):
    studies = {file.name: read_yaml(file) for file in ROOT.glob("studies/*.yaml")}
    for file in ROOT.glob("conf/*/*.yaml"):
        studies[f"{file.parent.name}={file.stem}"] = {file.parent.name: read_yaml(file)}
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        blocks = re.findall(r"^```yaml\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        for number, text in enumerate(blocks):
            (tmp_path / "block.yaml").write_text(text, "utf-8")
            if (block := read_yaml(tmp_path / "block.yaml")).keys() <= {
                *editor.schema["properties"]
            }:
                studies[f"{page.name} {number}"] = block
    faults = {
        f"{name}: {fault.json_path}": fault.message
        for name, study in studies.items()
        for fault in editor.iter_errors(study)
    }
    assert len(studies) > 60
    assert faults == {}


@pytest.mark.parametrize(
    "study",
    [
        {"sytem": {}},
        {"system": {"components": {"a": {"life": {"weibull": {"shap": 2}}}}}},
        {"system": {"components": {"a": {"tasks": {"fix": {"effect": "minimum"}}}}}},
        {"system": {"suspend": "maybe"}},
        {"policy": {"rules": {"r": {"when": "falure"}}}},
        {"variables": {"T": [1, 2]}},
        {"design": {"kind": "sobel"}},
    ],
    ids=str,
)
def test_a_slip_is_underlined(editor, study):
    assert not editor.is_valid(study)
