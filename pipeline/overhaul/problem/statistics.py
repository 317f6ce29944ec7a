"""`mean`, `probability`, `sd` and `quantile`: expressions worked out history by history."""

from collections.abc import Callable, Iterable

from overhaul.errors import StudyError
from overhaul.study.expressions import STATISTICS, Call, Constant, Node, to_text, walk


def has_statistics(nodes: Iterable[Node]) -> bool:
    parts = (part for node in nodes for part in walk(node))
    return any(isinstance(part, Call) and part.function in STATISTICS for part in parts)


def with_statistics_replaced(node: Node, replacement: Callable[[Call], Node]) -> Node:
    if not isinstance(node, Call) or not has_statistics([node]):
        return node
    if node.function in STATISTICS:
        return replacement(node)
    parts = (with_statistics_replaced(part, replacement) for part in node.arguments)
    return Call(node.function, tuple(parts))


def check_statistic(statistic: Call) -> None:
    """Of one that is written out."""
    if has_statistics(statistic.arguments):
        raise StudyError(f"{statistic.function}() cannot hold another statistic over histories")
    share = statistic.arguments[-1]
    is_share = isinstance(share, Constant) and not isinstance(share.value, str)
    is_share = is_share and isinstance(share, Constant) and 0 < float(share.value) < 1
    if statistic.function == "quantile" and not (len(statistic.arguments) == 2 and is_share):
        cause = f"needs a share between 0 and 1, as in quantile(cost, 0.9); got {to_text(share)}"
        raise StudyError(f"quantile() {cause}")
