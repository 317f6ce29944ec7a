"""One table, however it was saved; or a message that names the place and the way out."""

import datetime

import pytest

from overhaul.errors import StudyError
from overhaul.tables.dates import date_text, readings
from overhaul.tables.options import TableOptions
from overhaul.tables.table import read_strictly
from workbooks import save_workbook, with_cached_value


def numbers(tmp_path, text, names=("T", "tau"), **options):
    path = tmp_path / "plan.csv"
    path.write_text(text, encoding="utf-8")
    return numbers_in(path, names, **options)


def numbers_in(path, names=("T", "tau"), **options):
    table = read_strictly(path, names, TableOptions(**options))
    return [[table.number(row, n) for n in names if n in table.columns] for row in table.rows]


@pytest.mark.parametrize(
    "text",
    [
        "T,tau\n1.5,20\n1234.5,-4\n",
        "T;tau\r\n1,5;20\r\n1234,5;-4",
        "T\ttau\n1,5\t20\n1.234,5\t−4\n",
        'T,tau\n"1,5",20\n"1 234,5",-4\n',
        '"T", "tau"\n1.5, 2E+01\n"1,234.5", -4\n',
        "sep=|\nT|tau\n1.5|20\n1234.5|-4\n",
        "Plan for T, spring 2024\n\nT;tau;;\n1,5;20;;\n;;;\n1234,5;-4;;\n\n",
        " TAU , t \n20,1.5\n-4,1234.5\n",
        ",T,tau\n0,1.5,20\n1,1234.5,-4\n",
        "| T | tau |\n|---|---|\n| 1.5 | ２０ |\n| １２３４．５ | -4 |\n",
        'T,tau\n="1.5",="20"\n1234.5,-4\n',
        "Run,T,,tau\n2,1.5,,20\n1,1234.5,,-4\n",
    ],
)
def test_ways_to_save_one_table(tmp_path, text):
    assert numbers(tmp_path, text) == [[1.5, 20], [1234.5, -4]]


def test_one_column_with_decimal_commas(tmp_path):
    assert numbers(tmp_path, "T\n1,5\n1,234\n") == [[1.5], [1.234]]


def test_three_decimals_in_a_comma_separated_file(tmp_path):
    assert numbers(tmp_path, "T,tau\n1.234,2\n") == [[1.234, 2]]


def test_accents_match_however_they_are_composed(tmp_path):
    assert numbers(tmp_path, "Dure\u0301e\n4\n", ("dur\u00e9e",)) == [[4]]


def test_a_choice_may_be_called_what_a_row_of_totals_is(tmp_path):
    (tmp_path / "plan.csv").write_text("rule,T\nmean,1\ntotal,2\n")
    table = read_strictly(tmp_path / "plan.csv", ["rule", "T"], TableOptions())
    assert [row.cells["rule"] for row in table.rows] == ["mean", "total"]


def test_exact_case_wins(tmp_path):
    assert numbers(tmp_path, "t,T\n1,2\n", ("T", "t")) == [[2, 1]]
    with pytest.raises(StudyError, match="'AB' could be 'Ab' or 'ab'"):
        numbers(tmp_path, "AB\n1\n", ("Ab", "ab"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("T,tau\n", "line 1: has no rows"),
        ("1,2\n3,4\n", "line 1: expected a header with the columns T, tau"),
        ("1,2\nT,tau\n3,4\n", "line 1: has values above the header"),
        ("T,tua\n1,2\n", "line 1: 'tua' is an unknown column; did you mean 'tau'"),
        ("T,run\n1,0.5\n", "line 1: 'run' is an unknown column"),
        ("T,t\n1,2\n", "line 1: 'T' and 't' could each be the column 'T'.* --column T=T"),
        ("T,,tau\n1,2,3\n", "line 1: column 2 has values but no name"),
        ("T,tau\n1,5,2\n", "line 2: has 3 values, but the header names 2"),
        ("sep=;\nT;tau\n\n1,234;2\n", "line 4, column T: '1,234' is ambiguous"),
        ("T;tau\n1.234;2\n", "line 2, column T: .* --decimal . for 1.234, or --decimal , for 1234"),
        ("T;tau\n1.234;2,5\n3.5;2\n", "line 2, column T: '1.234' is ambiguous"),
        ('T,tau\n1,"2\n3,4\n', "line 2: has a quote that is never closed"),
        ("T,tau\n1,2\nT,tau\n3,4\n", "line 3: repeats the header"),
        ("T,tau\n1,2\n3,4\nTotal,6\n", "line 4, column T: 'Total' is not a number"),
        ("T,tau\n1\n", "line 2, column tau: is empty"),
        ("T,tau\n1,nan\n", "line 2, column tau: 'nan' is not a number"),
        ("T,tau\n1,1e999\n", "line 2, column tau: '1e999' is not a number"),
    ],
)
def test_message_names_the_place(tmp_path, text, message):
    with pytest.raises(StudyError, match=f"plan.csv: {message}"):
        numbers(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("T;tau\n1,234;2\n", {"decimal": ","}, [1.234, 2]),
        ("T;tau\n1,234;2\n", {"decimal": "."}, [1234, 2]),
        ('T,tau\n"1,234",2.5\n', {}, [1234, 2.5]),
        ("T;tau\n1.234;2.000,5\n", {}, [1234, 2000.5]),
        ("T;tau\n1.234;2,5\n", {}, [1234, 2.5]),
        ("T\ttau\n1,234\t2.5\n", {}, [1234, 2.5]),
        ("Alter,tau,Notiz\n1,2,ok\n", {"columns": {"T": "alter"}, "ignore": ["notiz"]}, [1, 2]),
        ("T,T,tau\n9,1,2\n", {"columns": {"T": "T (column 2)"}, "ignore": ["T"]}, [1, 2]),
    ],
)
def test_doubts_are_settled(tmp_path, text, options, values):
    assert numbers(tmp_path, text, **options) == [values]


def test_a_study_is_told_its_own_key(tmp_path):
    with pytest.raises(StudyError, match=r'use design\.decimal: "\." for 1234'):
        numbers(tmp_path, "T;tau\n1,234;2\n", key="design")


def test_durations_in_cells_and_titles(tmp_path):
    (tmp_path / "plan.csv").write_text("T (days);tau\n2;1,5 h\n6 Months;1 h 30 min\n")
    table = read_strictly(tmp_path / "plan.csv", ["T", "tau"], TableOptions())
    hours = [[table.in_time_unit(row, name, "h") for name in table.columns] for row in table.rows]
    assert hours == [[48, 1.5], [4380, 1.5]]
    with pytest.raises(StudyError, match=r"column T \(days\): is in days, so time_unit must be"):
        table.in_time_unit(table.rows[0], "T", "cycles")


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-14", "2024/3/14", "20240314", "14.03.2024", "14/3/2024", "03/14/2024"),
        *("14-Mar-24", "14 March 2024", "Thursday, March 14th, 2024", "2024-03-14T00:00:00Z"),
        *("3/14/2024 12:00 AM", "2024-03-14 01:00+01:00", "14. 3. 2024"),
        *("14. März 2024", "14-Mrz-24", "14 mars 2024", "14 de marzo de 2024", "14-mrt-24"),
        *("14MAR2024", "14MAR2024:00:00:00", "2024年3月14日", "14-MAR-24 12.00.00.000000 AM"),
    ],
)
def test_spellings_of_a_date(text):
    assert set(readings(text).values()) == {datetime.date(2024, 3, 14).toordinal()}


def test_what_is_no_date_or_several():
    assert not any(map(readings, ["1.5", "12345678", "31/02/2024", "2024-03", "1.234.567", "may"]))
    assert not readings("14-jui-24")  # juin or juillet
    assert set(map(date_text, readings("03/04/2024").values())) == {"2024-04-03", "2024-03-04"}


PLAN = [["Plan"], [], ["T", "tau"], [1.234, "2,5"], [], [7, 8]]


def test_the_table_is_found_among_sheets(tmp_path):
    path = save_workbook(tmp_path / "plan.xlsx", Notes=[["Read me"]], Empty=[], Plan=PLAN)
    assert numbers_in(path) == [[1.234, 2.5], [7, 8]]


def test_two_sheets_that_could_be_the_table(tmp_path):
    path = save_workbook(tmp_path / "plan.xlsx", Old=[["T"], ["x"]], New=PLAN)
    with pytest.raises(StudyError, match=r"sheets 'Old', 'New' could be the table.* --sheet Old"):
        numbers_in(path)
    with pytest.raises(StudyError, match="sheet Old, row 2, column T: 'x' is not a number"):
        numbers_in(path, sheet="old")
    assert numbers_in(path, sheet="New")[1] == [7, 8]


def test_a_formula_is_its_saved_value(tmp_path):
    path = save_workbook(tmp_path / "plan.xlsx", Plan=[["T", "tau"], [3, "=A2*2"]])
    with pytest.raises(StudyError, match="row 2, column tau: is a formula without its value"):
        numbers_in(path)
    assert numbers_in(with_cached_value(path, 6)) == [[3, 6]]


@pytest.mark.parametrize("start", [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"], ids=["cut", "xls"])
def test_workbooks_that_cannot_be_read(tmp_path, start):
    (tmp_path / "plan.xlsx").write_bytes(start + bytes(100))
    with pytest.raises(StudyError, match=r"save it as \.xlsx or \.csv"):
        numbers_in(tmp_path / "plan.xlsx")
