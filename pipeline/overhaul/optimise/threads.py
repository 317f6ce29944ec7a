"""Keeping a search's own arithmetic on one thread, while simulation may use all."""

from typing import TypeVar

from threadpoolctl import ThreadpoolController

from overhaul.optimise.asking import Asking

T = TypeVar("T")


def on_one_thread(asking: Asking[T]) -> Asking[T]:
    """That is faster on matrices this small, and sums in one order whatever the number of cores."""
    pools, answer = ThreadpoolController(), None
    while True:
        try:
            with pools.limit(limits=1, user_api="blas"):
                request = next(asking) if answer is None else asking.send(answer)
        except StopIteration as finished:
            result: T = finished.value
            return result
        answer = yield request
