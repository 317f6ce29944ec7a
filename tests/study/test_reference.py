"""The reference pages keep up with the schema and the limits."""

import re

import pytest

from overhaul import limits
from overhaul.study import schema
from overhaul.study.variables import VariableSpec
from support import ROOT

SECTIONS = [
    *(schema.Study, schema.Simulation, schema.Precision, schema.Simulator, schema.Objective),
    *(schema.Design, schema.Surrogate, schema.Optimiser, schema.Cluster, VariableSpec),
]


@pytest.mark.parametrize("section", SECTIONS)
def test_every_key_is_in_the_reference(section):
    page = (ROOT / "docs" / "study.md").read_text(encoding="utf-8")
    assert set(section.model_fields) <= set(re.findall(r"(\w+)[:`]", page))


def test_every_limit_is_stated():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = set(re.findall(r"\| ([\d,]+)", page))
    assert {f"{value:,}" for name, value in vars(limits).items() if name.isupper()} <= stated
