"""Random numbers.

A stream belongs to (seed, replication, name), where the name is a hash of its owner and purpose,
such as the lives of the second pump. It never depends on the point, the policy or the worker, so
the j-th life of that pump comes from the same number everywhere: common random numbers.

Each stream is SplitMix64 (Steele, Lea and Flood 2014) from a hashed starting state.

Stratified draws make a *group* of m replications a Latin hypercube (McKay, Beckman and Conover
1979): the j-th numbers of one stream fall one into each m-th of the range, in an order that is
shuffled anew for every stream and j. A history alone is as random as ever, groups are independent
of each other, and a group of one has the plain numbers.
"""

import numpy as np

from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.layout import Row, Sim
from overhaul.engine.rows import draw_at

_U = np.uint64
_GOLDEN = _U(0x9E3779B97F4A7C15)
_ONE, _BELOW_ONE = np.float64(1).view(_U), 1 - 2.0**-53


@inlined
def _mix(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> _U(30))) * _U(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> _U(27))) * _U(0x94D049BB133111EB)
    return z ^ (z >> _U(31))


@inlined
def _fraction(state: np.uint64) -> float:
    """(k + 1/2) / 2**52, where k is the first 52 bits."""
    return float(_U(_mix(state) >> _U(12) | _ONE).view(np.float64) - _BELOW_ONE)


@compiled
def choose_history(sim: Sim, seed: int, replication: int, first: int, size: int) -> None:
    """Its group is the `size` replications from `first` on."""
    seed_key = _mix(_U(seed) + _GOLDEN)
    sim.history_key = _mix(seed_key + _U(replication) * _GOLDEN)
    sim.group_key = _mix(_mix(seed_key) + _U(first) * _GOLDEN)
    sim.group_size, sim.place_in_group, sim.place_bits = size, replication - first, 0
    while size > 1 << sim.place_bits:
        sim.place_bits += 1


@inlined
def restart(sim: Sim, stream: Row) -> None:
    stream.state = _mix(sim.history_key ^ stream.name)
    if sim.group_size > 1:
        stream.to_group = _mix(sim.group_key ^ stream.name) - stream.state


@inlined
def uniform(sim: Sim, stream: Row) -> float:
    """The next number, strictly between 0 and 1."""
    stream.state += _GOLDEN
    u = _fraction(stream.state)
    return _stratified(sim, stream.state + stream.to_group, u) if sim.group_size > 1 else u


@inlined
def fill_draws(sim: Sim, stream: Row, first: int, count: int) -> None:
    """Put the next numbers in these rows. Those up to a multiple of four may be overwritten."""
    if sim.group_size > 1:
        for index in range(count):
            draw_at(sim, first + index).value = uniform(sim, stream)
        return
    state = stream.state
    stream.state += _U(count) * _GOLDEN
    for index in range(4 * ((count + 3) >> 2)):
        state += _GOLDEN
        draw_at(sim, first + index).value = _fraction(state)


@compiled
def _stratified(sim: Sim, group_state: np.uint64, u: float) -> float:
    size, key = sim.group_size, _mix(group_state)
    # The turn makes every stratum exactly as likely, whatever the shuffle's faults.
    stratum = _shuffled(sim, key) + int(_fraction(key) * size)
    return min((stratum - size * (stratum >= size) + u) / size, _BELOW_ONE)


@inlined
def _shuffled(sim: Sim, key: np.uint64) -> int:
    """The history's place in the order that this key gives its group.

    Each round maps numbers of `place_bits` bits one to one. Repeating all three until the result
    is a place in the group keeps that so (Black and Rogaway 2002).
    """
    place, half = _U(sim.place_in_group), _U((sim.place_bits + 1) >> 1)
    mask = _U((1 << sim.place_bits) - 1)
    while True:
        place = _round(place, key, mask, half)
        place = _round(place, key >> _U(20), mask, half)
        place = _round(place, key >> _U(40), mask, half)
        if place < _U(sim.group_size):
            return int(np.int64(place))


@inlined
def _round(place: np.uint64, key: np.uint64, mask: np.uint64, half: np.uint64) -> np.uint64:
    place = (place * (key >> _U(10) | _U(1)) + key) & mask
    return place ^ (place >> half)
