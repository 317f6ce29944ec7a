"""Any table, expression or structure gives a result or a message: no other exception."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from overhaul.errors import StudyError
from overhaul.lives.log import read_log
from overhaul.lives.options import LogOptions
from overhaul.lives.positions import plotting_positions
from overhaul.lives.ranking import rank_laws
from overhaul.model.structure import read_structure
from overhaul.problem.settings import calculator
from overhaul.study.parts import read_parts
from overhaul.study.scope import Scope
from overhaul.study.structure import Structure
from overhaul.study.system import System, Task
from overhaul.tables.options import TableOptions
from overhaul.tables.table import read_strictly

quickly = settings(derandomize=True, database=None, deadline=None, max_examples=100)
ODD = ["", "-", "-1", "1,5", "1.234", "1e400", "1e-320", "2 h", "1 per d", "€3", "٣", "²", '"', "{"]
ODD += ["\0", "1:30", "45000", "$ -", "１", "1-jui-20"]
AGES, FLAGS = ["0", "1", "2.5", "7", "40"], ["0", "1", "failed", "s"]
EARLY, LATE = ["2020-01-31", "03/04/20", "1 May 2019"], ["2024-01-31", "13/04/24", "20240101"]
LOGS = [
    {"time": AGES, "event": FLAGS, "entry": ["0", "1"], "part": ["a", "b"], "n": ["0", "1", "9"]},
    {"lower (h)": ["0", "1", "2"], "upper": ["2", "7", "inf"], "censored": ["0"], "x": AGES},
    {"installed": EARLY, "removed": LATE, "failed": LATE, "last ok": EARLY, "entry": EARLY},
]
PARTS = {"name": [*"abcdefg"], "law": ["gamma", "fixed"], "life": ["{fixed: 1}", "f.csv", "3"]}
PARTS |= dict.fromkeys(["rate (%/yr)", "cm cost"], AGES)
PARTS |= dict.fromkeys(["mtbf (d)", "shape", "mttr", "pm cost (k€)", "hidden", "T"], AGES)


@st.composite
def tables(draw):
    """Mostly sound, so that reading gets far, with odd cells and stray bytes here and there."""
    columns = draw(st.sampled_from([*LOGS, PARTS]))
    titles = [title for title in columns if draw(st.integers(0, 3)) < 3]
    row = st.tuples(*(st.sampled_from(columns[title] * 40 + ODD) for title in titles))
    rows = [titles, *draw(st.lists(row, min_size=1, max_size=5))]
    text = "\n".join(map(draw(st.sampled_from(";,\t")).join, rows))
    raw = text.encode(draw(st.sampled_from(["utf-8", "utf-16", "cp1252"])), "replace")
    place = draw(st.integers(0, 3 * len(raw)))
    return raw[:place] + draw(st.binary(max_size=2)) * (place < len(raw)) + raw[place:]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "table.csv"


@quickly
@given(raw=tables(), until=st.sampled_from([None, "2025-01-01"]))
def test_tables(path, raw, until):
    path.write_bytes(raw)
    with suppress(StudyError):
        table = read_strictly(path, [*PARTS, *LOGS[0]], TableOptions())
        assert all(abs(table.in_time_unit(r, x, "d")) >= 0 for r in table.rows for x in r.cells)
    with suppress(StudyError):
        assert read_parts(path, TableOptions(), "hour").by_name
    with suppress(StudyError):
        for records in read_log(path, LogOptions(until=until)).components.values():
            assert ((records.entry <= records.low) & (records.low <= records.high)).all()
            for fit in rank_laws(records, ["weibull"]).fits:
                shares = plotting_positions(records, fit.log_survival)[1]
                assert list(shares) == sorted(shares)


WORDS = ["a", "b", "2", "0", "1e999", "3 h", "1 per 0 d", "'x'", "`a`", "inf", "a.b", "é", "per"]
FORMS = ["{} + {}", "{} / {}", "{} ^ -{}", "({} and {})", "{} or not {}", "{} == {}", "{}{}"]
FORMS += ["atleast({}, {})", "lcm({}, {})", "{} if a else {}", "ones({}) * ({}", "mean({}), {}"]
EXPRESSIONS = st.recursive(
    st.sampled_from(WORDS) | st.text(max_size=2),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner),
    max_leaves=6,
)
SYSTEM = System.checked({"components": {"a": {"life": 1}, "b": {"life": 1, "count": 2}}})


@quickly
@given(EXPRESSIONS)
def test_expressions_and_structures(text):
    numbers = calculator({"time_unit": "h", "parameters": {"a": "2 days", "b": text}}, {})
    with suppress(StudyError):
        assert Task.checked({"time": text, "cost": "b"}, calculator=numbers).time.fixed
    with suppress(StudyError):
        assert abs(numbers.value_of("b")) < float("inf")
    with suppress(StudyError):
        structure = Structure.checked(text)
        gate = read_structure(structure, SYSTEM, Scope({}, frozenset()), "structure")
        assert gate.components() <= {"a", "b"}
