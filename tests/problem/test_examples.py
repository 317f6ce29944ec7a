"""The example studies of the public contract, where they lie beside the checkout."""

import pytest

import overhaul
from support import ROOT, assert_agrees

EXAMPLES = ROOT.parent / "shared" / "examples"
pytestmark = pytest.mark.skipif(not EXAMPLES.is_dir(), reason="the examples are not here")
FOUR_AGES = {"T1": 49.449, "T2": 101.816, "T3": 173.446, "T4": 531.974}


def test_each_is_accepted_without_a_warning():
    warnings = {
        path.name: overhaul.check(path, ["cluster=serial"]).warnings
        for path in EXAMPLES.glob("*.yaml")
    }
    assert warnings
    assert not any(warnings.values()), warnings


@pytest.mark.parametrize(
    ("name", "at", "measure", "truth", "power"),
    [
        ("age-replacement", {"T": 68.01}, "cost_rate", 3.6433, 0.02),
        ("own-simulator", {"T": 68.01}, "cost_rate", 3.6433, 0.02),
        ("four-ages", FOUR_AGES, "cost_rate", 19.706377, 0.01),
        ("four-components", {}, "availability", 0.9608101, 0.001),
        ("hundred-components", {}, "availability", 0.9973475, 0.001),
    ],
)
def test_each_gives_its_stated_value(name, at, measure, truth, power):
    measures = overhaul.evaluate(EXAMPLES / f"{name}.yaml", ["cluster=serial"], at=at).measures
    assert_agrees(measures[measure], truth, power=power)
