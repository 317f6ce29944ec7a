import math

import pytest

from overhaul.report.figures import duration, figure, plural, printable, with_interval


@pytest.mark.parametrize(
    ("value", "se", "text"),
    [
        (3.643271, 0.008, "3.643"),
        (3.643271, 0.03, "3.64"),
        (3.643271, 0.012, "3.643"),
        (15319.6, 36, "15,320"),
        (0.9945651, 8e-6, "0.994565"),
        (-0.001, 0.3, "0.0"),
        (1.23456e-8, 4e-11, "1.235e-08"),
        (1 - 2e-16, 1e-16, "1"),
        (1234567.0, 0, "1,234,567"),
        (3.643271, math.nan, "3.64"),
        (math.nan, math.nan, "undefined"),
    ],
)
def test_no_digit_is_printed_beyond_the_standard_error(value, se, text):
    assert figure(value, se) == text


def test_an_interval_has_the_digits_of_its_mean():
    assert with_interval(9.19412, 0.0031, 0.00608) == "9.194 ± 0.006"
    assert with_interval(0.9985213, 4.2e-6, 8.2e-6) == "0.998521 ± 0.000008"
    assert with_interval(1.0, 0.0, 0.0) == "1"


@pytest.mark.parametrize("unit", ["hour", "hours"])
def test_a_unit_agrees_with_its_number_however_the_study_spells_it(unit):
    assert [duration(1, unit), duration(2, unit)] == ["1 hour", "2 hours"]
    assert plural(f"per {unit}") == "per hour"


def test_a_name_cannot_drive_the_terminal():
    assert printable("pompe é\x1b[2J") == "pompe é\\x1b[2J"
