import pytest

from overhaul.csvfile import read_table
from overhaul.errors import StudyError


def numbers(tmp_path, text, names=("T", "tau")):
    path = tmp_path / "plan.csv"
    path.write_text(text, encoding="utf-8")
    table = read_table(path, names)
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
        ("T,t\n1,2\n", "line 1: the column 'T' appears twice"),
        ("T,,tau\n1,2,3\n", "line 1: column 2 has values but no name"),
        ("T,tau\n1,5,2\n", "line 2: has 3 values, but the header names 2"),
        ("sep=;\nT;tau\n\n1,234;2\n", "line 4, column T: '1,234' is ambiguous; write 1234 or"),
        ("T;tau\n1.234;2,5\n", "line 2, column T: '1.234' is ambiguous"),
        ("T,tau\n1\n", "line 2, column tau: is empty"),
        ("T,tau\n1,nan\n", "line 2, column tau: 'nan' is not a number"),
        ("T,tau\n1,1e999\n", "line 2, column tau: '1e999' is not a number"),
    ],
)
def test_message_names_the_place(tmp_path, text, message):
    with pytest.raises(StudyError, match=f"plan.csv: {message}"):
        numbers(tmp_path, text)
