import pytest

from overhaul.design.build import Recipe, build_design
from overhaul.errors import StudyError
from overhaul.space import Choice, Range, Space
from workbooks import save_workbook

SPACE = Space(
    (
        Range("T", 1, 100),
        Range("n", 1, 9, integer=True),
        Choice("grade", ("Basic", 2.5)),
        Range("fixed", 3, 3),
    ),
    (lambda x: x[:, 0] - x[:, 1],),
)


def read(tmp_path, text):
    (tmp_path / "plan.csv").write_text(text)
    return build_design(Recipe("table", file=tmp_path / "plan.csv"), SPACE, 0)


def test_values_are_kept_exactly_and_in_order(tmp_path):
    assert read(tmp_path, "grade;n;T\nbasic;2,0;12,3456789\n2,50;1;1\n") == [
        {"T": 12.3456789, "n": 2, "grade": "Basic", "fixed": 3},
        {"T": 1, "n": 1, "grade": 2.5, "fixed": 3},
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("101,2,Basic", "line 3, column T: 101 is outside the bounds, 1 to 100"),
        ("10,2.5,Basic", "line 3, column n: 2.5 is not a whole number"),
        ("10,2,Basik", "line 3, column grade: 'Basik' is not one of the choices; did you mean"),
        ("10,2", "line 3, column grade: is empty"),
        ("2,3,Basic", "line 3: breaks a constraint"),
        ("50.0,1,basic", "line 3: repeats line 2"),
    ],
)
def test_bad_row_is_named(tmp_path, row, message):
    with pytest.raises(StudyError, match=f"plan.csv: {message}"):
        read(tmp_path, f"T,n,grade\n50,1,Basic\n{row}\n")


def test_missing_column(tmp_path):
    with pytest.raises(StudyError, match="line 1: has no column for 'n'"):
        read(tmp_path, "T,grade\n50,Basic\n")


def test_a_workbook_with_durations_and_notes(tmp_path):
    rows = [["T (days)", "n", "grade", "Note"], [2, 1, 2.5, "today"], ["90 min", 1, "basic"]]
    file = save_workbook(tmp_path / "plan.xlsx", Old=rows[:2], New=rows)
    recipe = Recipe("table", file=file, sheet="new", ignore=("note",), time_unit="hour")
    assert [point["T"] for point in build_design(recipe, SPACE, 0)] == [48, 1.5]
