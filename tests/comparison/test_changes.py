"""Where the best option changes, on rankings written by hand."""

from types import SimpleNamespace

import pytest

from overhaul.comparison.changes import changes_in
from overhaul.results.comparison import Case


def changes(*rows):
    """Each row: a price, the best options, and the values of a and b; None is infeasible."""
    cases, ranking = [], []
    for price, best, *values in rows:
        cases.append(Case(label=str(price), settings={"p": price}, best=[*best], replications=1))
        for option, value in zip("ab", values, strict=True):
            standing, value = "worse" if value else "infeasible", SimpleNamespace(mean=value)
            ranking.append(
                SimpleNamespace(case=str(price), option=option, standing=standing, value=value)
            )
    return [(c.options, c.cases, c.at) for c in changes_in(cases, ranking)]


def test_a_change_is_found_across_a_stretch_of_ties():
    rows = [(1, "a", 1, 5), (2, "ab", 3, 3.1), (3, "ba", 4.3, 4), (4, "b", 9, 5)]
    assert changes(*rows) == [(("a", "b"), ("2", "3"), pytest.approx(2.25))]


def test_no_break_even_is_given_where_one_option_imitates_the_other():
    """They could part anywhere between 2 and 3, and a straight line would say 2.001."""
    rows = [(1, "a", 1, 1.001), (2, "a", 2, 2.001), (3, "b", 3, 2)]
    assert changes(*rows) == changes(*rows[1:]) == [(("a", "b"), ("2", "3"), None)]
    rows = [(1, "a", 1, 2), (2, "b", 2.001, 2), (3, "b", 3.001, 3)]
    assert changes(*rows) == [(("a", "b"), ("1", "2"), None)]


def test_a_break_even_beside_a_case_is_given_where_the_lines_cross():
    rows = [(1, "a", 1, 2), (2, "ab", 2, 2.001), (3, "b", 3, 2)]
    assert changes(*rows) == [(("a", "b"), ("2", "3"), pytest.approx(2.001, abs=1e-5))]


def test_noise_among_the_tied_is_no_change():
    assert changes((1, "ab", 1, 1.1), (2, "ba", 2.1, 2), (3, "ab", 3, 3.1)) == []


def test_no_break_even_is_given_for_a_constraint_or_a_word():
    assert changes((1, "a", 1, 2), (2, "b", None, 2)) == [(("a", "b"), ("1", "2"), None)]
    assert changes(("x", "a", 1, 2), ("y", "b", 3, 2)) == [(("a", "b"), ("x", "y"), None)]
