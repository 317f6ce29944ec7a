"""A user's function as a simulator."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from overhaul.errors import StudyError
from overhaul.execute.simulator import Piece, Simulator, Sums, at_point
from overhaul.execute.sources import KEY
from overhaul.execute.user_code import MAIN, UserCode, failure
from overhaul.space import Array, Point
from overhaul.study.expressions import Node, evaluate, to_text

_LARGEST = 1e290  # so that no sum overflows


class FunctionSimulator:
    counters = None
    suits_threads = False

    def __init__(self, code: UserCode, parameters: Mapping[str, Node]) -> None:
        self.code, self.parameters = code, dict(parameters)
        self._function: Callable[..., Any] | None = None

    def __getstate__(self) -> dict[str, Any]:
        """No other process can import the running script or notebook: its function goes along."""
        return vars(self) | {"_function": self._loaded() if self.code.module == MAIN else None}

    @cached_property
    def can_travel(self) -> bool:
        import cloudpickle

        try:
            cloudpickle.dumps(self)
        except Exception:  # any object may refuse in its own way
            return False
        return True

    def physics(self) -> dict[str, Any]:
        # The function may read any parameter, so none of them can be taken for a mere price.
        return {
            "simulator": {"function": self.code.function, "source": self.code.sources},
            "parameters": {name: to_text(node) for name, node in self.parameters.items()},
        }

    def prepare(self, say: Callable[[str], None]) -> None:
        self._loaded()

    def simulate(self, piece: Piece) -> Sums:
        function = self._loaded()
        given = piece.point | {
            name: np.asarray(evaluate(node, piece.point)).item()
            for name, node in self.parameters.items()
        }
        sizes = np.diff(piece.boundaries)  # a lane has no part in some of the small batches
        batches = zip(piece.batches, sizes.tolist(), strict=True)
        rows = [self._batch(function, given, piece, batch, n) for batch, n in batches if n]
        counters = tuple(sorted(rows[0]))
        for row in rows:
            check_same_measures(counters, tuple(sorted(row)), piece.point)
        if piece.singly:
            return Sums(counters, np.hstack([[row[name] for name in counters] for row in rows]).T)
        sums = np.zeros((len(sizes), len(counters)))
        sums[sizes > 0] = [[row[name].sum() for name in counters] for row in rows]
        return Sums(counters, sums)

    def _loaded(self) -> Callable[..., Any]:
        if self._function is None:
            self._function = self.code.load()
        return self._function

    def _batch(
        self, function: Callable[..., Any], given: Point, piece: Piece, batch: int, size: int
    ) -> dict[str, Array]:
        lane = (piece.lane,) * (piece.lanes > 1)
        seeds = np.random.SeedSequence(piece.seed, spawn_key=(piece.stream, batch, *lane))
        try:
            returned = function(dict(given), size, np.random.default_rng(seeds))
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            cause = f"{self.code.function} raised {failure(error)}{at_point(piece.point)}"
            raise StudyError(cause, KEY) from error
        try:
            return _checked(returned, size)
        except StudyError as error:
            cause = f"{self.code.function} returned {error.cause}{at_point(piece.point)}"
            raise StudyError(cause, KEY) from None


def functions_in(simulator: Simulator) -> list[FunctionSimulator]:
    """A simulator that wraps others names them as its `parts`."""
    if isinstance(simulator, FunctionSimulator):
        return [simulator]
    return [function for part in getattr(simulator, "parts", ()) for function in functions_in(part)]


def check_same_measures(before: tuple[str, ...], now: tuple[str, ...], point: Point) -> None:
    if before != now and (changed := ", ".join(map(repr, sorted({*before} ^ {*now})))):
        cause = f"must return the same measures every time, but {changed} came or went"
        raise StudyError(cause + at_point(point), KEY)


def _checked(returned: Any, size: int) -> dict[str, Array]:
    if not hasattr(returned, "items") or not (measures := dict(returned.items())):
        got = "no measure" if hasattr(returned, "items") else type(returned).__name__
        raise StudyError(f"{got}; it must return a mapping of measure names to arrays")
    checked = {}
    for name, given in measures.items():
        if not isinstance(name, str) or not name:
            raise StudyError(f"a measure named {name!r}; names must be text")
        try:
            if np.iscomplexobj(given):
                raise TypeError
            values = np.ma.filled(np.asanyarray(given, dtype=float), np.nan)
        except (TypeError, ValueError, OverflowError):
            raise StudyError(f"something other than real numbers for {name!r}") from None
        if values.shape != (size,):
            raise StudyError(
                f"{name!r} in the shape {values.shape}; it must have one value for each "
                f"replication, the shape ({size},)"
            )
        checked[name] = values.copy()  # the function may fill the same array again
        if not np.abs(values).max() < _LARGEST:
            raise StudyError(f"{'NaN' if np.isnan(values).any() else 'infinity'} for {name!r}")
    return checked
