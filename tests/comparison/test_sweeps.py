"""Which overrides are sweeps, and of which values."""

import pytest

from overhaul.errors import StudyError
from overhaul.study.sweeps import sweep_in


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("age,block", ["age", "block"]),
        ("1e3, 2000", ["1e3", "2000"]),
        ("100,200", ["100", "200"]),
        ("range(1,7,2)", ["1", "3", "5"]),
        ("range(0.1,0.35,0.1)", ["0.1", "0.2", "0.3"]),
        ("choice(a,b)", ["a", "b"]),
        ("sort(3,1,2)", ["1", "2", "3"]),
        ("[a,b],[c]", ["[a,b]", "[c]"]),
        ("{weibull:{scale:1,shape:2}},5", ["{weibull:{scale:1,shape:2}}", "5"]),
        ("max(a,b) / (c + d),e", ["max(a,b) / (c + d)", "e"]),
        ("'a,b',\"c)\",d", ["'a,b'", '"c)"', "d"]),
        ("Ann's,Bob's", ["Ann's", "Bob's"]),
        *((one, None) for one in ("age", "[a,b]", "max(a,b)", "'a,b'", r"a\,b", "{a:1,b:2}", "")),
    ],
)
def test_values(text, values):
    sweep = sweep_in(f"+key={text}")
    assert (sweep and sweep.values) == values


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("age,", "lacks a value"),
        ("1,000", "without commas"),
        ("range(5,1)", "gives no value"),
        ("interval(1,2)", "use range"),
        ("glob(*)", "list the values"),
        ("shuffle(range(1,1000000000000))", "no meaning"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(StudyError, match=cause):
        sweep_in(f"key={text}")
