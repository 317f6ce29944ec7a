"""Random numbers.

A stream belongs to (seed, replication, name), where the name is a hash of its owner and purpose,
such as the lives of the second pump. It never depends on the point, the policy or the worker, so
the j-th life of that pump comes from the same number everywhere: common random numbers.

Each stream is SplitMix64 (Steele, Lea and Flood 2014) from a hashed starting state.
"""

import numpy as np

from overhaul.engine.compiler import inlined
from overhaul.engine.layout import Row

_U = np.uint64
_GOLDEN = _U(0x9E3779B97F4A7C15)


@inlined
def _mix(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> _U(30))) * _U(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> _U(27))) * _U(0x94D049BB133111EB)
    return z ^ (z >> _U(31))


@inlined
def history_key(seed: int, replication: int) -> np.uint64:
    return _mix(_mix(_U(seed) + _GOLDEN) + _U(replication) * _GOLDEN)


@inlined
def restart(stream: Row, history: np.uint64) -> None:
    stream.state = _mix(history ^ stream.name)


@inlined
def uniform(stream: Row) -> float:
    """The next number, strictly between 0 and 1."""
    stream.state += _GOLDEN
    return float((np.int64(_mix(stream.state) >> _U(12)) + 0.5) * 2.0**-52)
