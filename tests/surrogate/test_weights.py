import numpy as np
import pytest

from overhaul.surrogate.weights import weights_on


@pytest.mark.parametrize(
    ("scale", "means", "errors", "expected"),
    [
        ("plain", [1, 1, 1], [1, 2, 2], [4, 1, 1]),
        ("log", [1, 10, 100], [0.1, 1, 10], [1, 1, 1]),
        ("logit", [0.5, 0.1, 0.9], [0.25, 0.09, 0.18], [4, 4, 1]),
        ("plain", [1, 1, 1, 1], [0, 1, 1, np.nan], [9, 1, 1, 1]),
        ("plain", [1, 1, 1], [1e-9, 1, 1], [9, 1, 1]),
        ("log", [1, 2, 3], [0, np.nan, 0], [1, 1, 1]),
    ],
)
def test_weights_are_inverse_variances_on_the_scale_with_a_floor(scale, means, errors, expected):
    weights = weights_on(scale, np.array(means, float), np.array(errors, float))
    assert weights == pytest.approx(np.array(expected) / np.mean(expected))
