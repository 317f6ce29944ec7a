"""The manual keeps up with the schema and the limits."""

import re
import runpy

from overhaul import limits
from overhaul.study.json_schema import json_schema
from support import ROOT


def test_every_limit_is_stated():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = set(re.findall(r"\| ([\d,]+)", page))
    assert {f"{value:,}" for name, value in vars(limits).items() if name.isupper()} <= stated


def test_the_reference_page_is_current():
    script = runpy.run_path(ROOT / "tests" / "study" / "reference_page.py")
    assert script["PAGE"].read_text("utf-8") == script["reference"]()


def test_every_key_says_what_it_means():
    schema = json_schema()
    sections = schema["definitions"] | {"Study": schema}
    keys = {f"{n}.{k}": x for n, one in sections.items() for k, x in one["properties"].items()}
    assert [key for key, shape in keys.items() if not shape["description"]] == []
