"""The manual keeps up with the schema and the limits."""

import re

from overhaul import limits
from overhaul.study.schema import Study
from overhaul.study.simulation import Precision
from overhaul.study.variables import VariableSpec
from support import ROOT


def test_every_limit_is_stated():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = set(re.findall(r"\| ([\d,]+)", page))
    assert {f"{value:,}" for name, value in vars(limits).items() if name.isupper()} <= stated


def test_every_key_is_in_the_manual():
    pages = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    sections = [Study, Precision, VariableSpec]
    sections += [field.annotation for field in Study.model_fields.values()]
    keys = {key for section in sections for key in getattr(section, "model_fields", ())}
    assert keys <= set(re.findall(r"(\w+)[:`]", pages))
