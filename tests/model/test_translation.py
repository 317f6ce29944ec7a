"""What is kept from one point for the next changes no table."""

import pytest

from overhaul.model.translation import Translator, translate
from overhaul.problem.problem import reading

FLEET = {"stock": 3, "order_quantity": 2, "replacement_age": 2000}


@pytest.mark.parametrize(
    ("study", "points"),
    [
        ("fleet-spares", [FLEET, FLEET | {"replacement_age": 3000}, FLEET | {"stock": 5}]),
        ("k-of-n-preventive", [{"tau": 2, "m": 1}, {"tau": 3, "m": 4}]),
        ("uncertain-shape", [{"T": 9, "shape": 2}, {"T": 7, "shape": 2}, {"T": 7, "shape": 3}]),
    ],
)
def test_a_series_of_points_gets_the_tables_of_each_alone(study, points):
    def content(tables, labels):
        return tables.sim.tobytes(), {name: x.tobytes() for name, x in tables.rows.items()}, labels

    with reading(study, [], None) as problem:
        model, ledger = problem.engine.model, problem.engine.ledger
    translator = Translator(model, ledger)
    for point in points:
        assert content(*translator.translate(point)) == content(*translate(model, ledger, point))
