"""Where, along a swept circumstance, the best option becomes another."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from overhaul.results.comparison import Alternative, Case, Change

Options = dict[str, Alternative]


def changes_in(cases: Sequence[Case], ranking: Sequence[Alternative]) -> list[Change]:
    options: dict[str, Options] = defaultdict(dict)
    for alternative in ranking:
        options[alternative.case][alternative.option] = alternative
    changes: list[Change] = []
    for key in cases[0].settings:
        lines = defaultdict(list)
        for case in (case for case in cases if case.best):
            lines[tuple(x for name, x in case.settings.items() if name != key)].append(case)
        for line in lines.values():
            if not any(isinstance(case.settings[key], str) for case in line):
                line.sort(key=lambda case: case.settings[key])
            changes += _along(key, line, options)
    return changes


def _along(key: str, line: list[Case], options: dict[str, Options]) -> Iterator[Change]:
    """An option holds until it is shown to be worse, so noise among the tied makes no change."""
    holding, since = line[0].best, 0
    for index, case in enumerate(line):
        if still := [option for option in holding if option in case.best]:
            holding = still
            continue
        pair = holding[0], case.best[0]
        yield _crossing(key, line[since : index + 1], pair, options)
        holding, since = case.best, index


def _crossing(
    key: str, stretch: list[Case], pair: tuple[str, str], options: dict[str, Options]
) -> Change:
    def gap(case: Case) -> float:
        old, new = (options[case.label][option] for option in pair)
        is_fair = "infeasible" not in (old.standing, new.standing)
        return old.value.mean - new.value.mean if is_fair else math.nan

    for before, after in reversed(list(itertools.pairwise(stretch))):
        first, second = gap(before), gap(after)
        if first * second <= 0 and first != second:
            low, high, at = before.settings[key], after.settings[key], None
            if not isinstance(low, str) and not isinstance(high, str):
                at = low + (high - low) * first / (first - second)
            return Change(key=key, cases=(before.label, after.label), options=pair, at=at)
    return Change(key=key, cases=(stretch[-2].label, stretch[-1].label), options=pair, at=None)
