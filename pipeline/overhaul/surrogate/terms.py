"""The terms of a polynomial. A term lists its features by index: (0, 0, 1) is x0^2 * x1."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, islice

import numpy as np
from numpy.typing import NDArray

from overhaul.space import Array
from overhaul.surrogate.coding import Feature

Term = tuple[int, ...]
Terms = tuple[Term, ...]


def list_terms(
    features: Sequence[Feature], degree: int, interactions: bool, most: int | None = None
) -> Terms:
    """The first `most` terms that the features' levels can tell apart, lowest degree first."""
    shape = tuple((feature.column, min(feature.highest_power, degree)) for feature in features)
    return _list_terms(shape, degree, interactions, most)


@lru_cache(maxsize=64)
def _list_terms(
    shape: tuple[tuple[int, int], ...], degree: int, interactions: bool, most: int | None
) -> Terms:
    def of_order(order: int) -> Iterator[Term]:
        if interactions or order == 0:
            return combinations_with_replacement(range(len(shape)), order)
        return ((index,) * order for index in range(len(shape)))

    def supported(term: Term) -> bool:
        columns = [shape[index][0] for index in term]
        return all(columns.count(shape[index][0]) <= shape[index][1] for index in term)

    every = (term for order in range(degree + 1) for term in of_order(order))
    return tuple(islice(filter(supported, every), most))


@lru_cache(maxsize=64)
def parent_table(terms: Terms) -> NDArray[np.bool_]:
    """Entry (i, j) says that term j is term i with one factor less."""
    row_of = {term: row for row, term in enumerate(terms)}
    table = np.zeros((len(terms), len(terms)), dtype=bool)
    for row, term in enumerate(terms):
        for factor in range(len(term)):
            table[row, row_of[term[:factor] + term[factor + 1 :]]] = True
    return table


@lru_cache(maxsize=256)
def _factor_table(terms: Terms) -> NDArray[np.intp]:
    """One row a factor and one column a term; -1 pads the shorter terms."""
    degree = max(1, *map(len, terms))
    return np.array([term + (-1,) * (degree - len(term)) for term in terms], dtype=np.intp).T


def model_matrix(terms: Terms, features: Array) -> Array:
    """Each term's value at each row of coded features."""
    padded = np.ones((features.shape[1] + 1, len(features)))
    padded[:-1] = features.T
    first, *others = _factor_table(terms)
    product = padded[first]
    for factor in others:
        product *= padded[factor]
    return product.T
