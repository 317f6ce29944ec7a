"""The system as a block diagram, which templates/system.html draws."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from overhaul.model.laws import mean_of
from overhaul.model.model import Model
from overhaul.model.structure import Gate
from overhaul.report.figures import duration, listed
from overhaul.space import Point

_MOST_BLOCKS = 48
_MOST_IN_SERIES, _MOST_IN_PARALLEL, _MOST_COPIES = 18, 6, 3
_MOST_PHASES = 8
_MOST_NOTES = 12


@dataclass(frozen=True)
class Block:
    kind: str
    """`unit`, `more`, `series` or `parallel`."""
    label: str = ""
    note: str = ""
    parts: tuple["Block", ...] = ()


def diagrams_of(model: Model, point: Point, unit: str) -> list[tuple[str, Block]]:
    """With a caption each: one for the system, or one for each phase of its mission."""
    mission = model.system.mission
    if mission is None or len(mission.flown) == 1:
        return [("", _Drawer(model, point, unit).gate(model.structures[0]))]
    phases = list(zip(mission.names, mission.flown, model.phases, strict=True))
    return [
        (
            f"Phase {name}, {duration(phase.length.at(point), unit)}",
            _Drawer(model, point, unit).gate(gate),
        )
        for name, phase, gate in phases[:_MOST_PHASES]
    ]


def system_notes(model: Model, point: Point) -> list[str]:
    """What the diagram cannot show."""
    notes = list(_notes(model, point))
    more = len(notes[_MOST_NOTES:])
    return notes[:_MOST_NOTES] + [f"The study has {more:,} more such parts."] * bool(more)


def _notes(model: Model, point: Point) -> Iterator[str]:
    system = model.system
    if len(model.phases) > _MOST_PHASES:
        yield f"The mission has {len(model.phases) - _MOST_PHASES:,} more phases."
    if outside := sorted(system.components.keys() - model.in_structures):
        yield f"The system does not need {listed(outside, last='or')} to work."
    for group in system.standby.values():
        yield f"{listed(group.of)}: {group.needed.at(point):g} in service, the rest on standby."
    for name, shock in system.shocks.items():
        yield f"The shock “{name}” can fail {listed(shock.fails)} at once."
    for name, pool in system.spares.items():
        yield f"Spares for {listed(pool.of)} come from “{name}”."
    for name, crew in system.crews.items():
        yield f"“{name}” can do {crew.count.at(point):g} tasks at a time."


def stopping_alone(gate: Gate, model: Model, point: Point) -> set[str]:
    """The components of which one unit, down by itself, closes the gate."""
    closed = Counter[str]()
    for part in gate.inputs:
        closed.update([part] if isinstance(part, str) else stopping_alone(part, model, point))
    needed, size = _needed_of(gate, model, point)
    return {name for name, count in closed.items() if count > size - needed}


def _needed_of(gate: Gate, model: Model, point: Point) -> tuple[int, int]:
    size = sum(_copies(part, model, point) for part in gate.inputs)
    if isinstance(gate.needed, str):
        return size if gate.needed == "all" else 1, size
    return round(gate.needed.at(point)), size


def _copies(part: Gate | str, model: Model, point: Point) -> int:
    return round(model.system.components[part].count.at(point)) if isinstance(part, str) else 1


class _Drawer:
    """Stops at a number of blocks that a reader can take in, and says how many are left."""

    def __init__(self, model: Model, point: Point, unit: str) -> None:
        self._model, self._point, self._unit = model, point, unit
        self._room = _MOST_BLOCKS

    def gate(self, gate: Gate) -> Block:
        needed, size = _needed_of(gate, self._model, self._point)
        in_series = needed == size
        parts: list[Block] = []
        left = size
        for part in gate.inputs:
            most = _MOST_IN_SERIES if in_series else _MOST_IN_PARALLEL
            if len(parts) >= most or (self._room <= 0 and parts):
                break
            copies = _copies(part, self._model, self._point)
            if isinstance(part, Gate):
                parts.append(self.gate(part))
            elif in_series:
                parts.append(self._block(part, f"{part} × {copies:,}" if copies > 1 else part))
            else:
                copies = copies if copies <= _MOST_COPIES + 1 else _MOST_COPIES
                parts += [self._block(part, part) for _ in range(copies)]
            left -= copies
        parts += [Block("more", f"and {left:,} more")] * bool(left)
        if in_series:
            return Block("series", parts=tuple(parts))
        return Block("parallel", f"{needed:,} of {size:,} needed", parts=tuple(parts))

    def _block(self, name: str, label: str) -> Block:
        self._room -= 1
        part = self._model.system.components[name]
        life = duration(mean_of(part.life, self._point), self._unit, 3)
        return Block("unit", label, f"mean life {life}" + ", fails unnoticed" * part.hidden)
