"""The simulator of own-simulator.yaml. A replication runs from one replacement to the next."""

from collections.abc import Mapping

import numpy as np


def simulate(
    point: Mapping[str, float], replications: int, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    # Drawn before T is looked at, so that every point sees the same lives.
    lives = rng.gamma(shape=2, scale=100, size=replications)
    survived = lives >= point["T"]
    return {
        "cost": survived * point["planned_cost"] + ~survived * point["failure_cost"],
        "length": lives.clip(max=point["T"]),
    }
