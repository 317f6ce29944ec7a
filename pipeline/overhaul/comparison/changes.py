"""Where, along a swept circumstance, the best option becomes another."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from overhaul.results.comparison import Alternative, Case, Change

Options = dict[str, Alternative]
_FLAT = 0.05  # of the change in the gap over one step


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
        yield _crossing(key, line, range(since, index), pair, options)
        holding, since = case.best, index


def _crossing(
    key: str, line: list[Case], stretch: range, pair: tuple[str, str], options: dict[str, Options]
) -> Change:
    """In the last step of the stretch over which the gap between the two changes its sign."""

    def gap(case: Case) -> float:
        old, new = (options[case.label][option] for option in pair)
        is_fair = "infeasible" not in (old.standing, new.standing)
        return old.value.mean - new.value.mean if is_fair else math.nan

    gaps = dict(enumerate(map(gap, line)))
    crossed = [i for i in stretch if gaps[i] * gaps[i + 1] <= 0 and gaps[i] != gaps[i + 1]]
    step = (crossed or stretch)[-1]
    before, after = line[step : step + 2]
    low, high, at = before.settings[key], after.settings[key], None
    if crossed and not (isinstance(low, str) or isinstance(high, str) or _is_flat(gaps, step)):
        at = low + (high - low) * gaps[step] / (gaps[step] - gaps[step + 1])
    return Change(key=key, cases=(before.label, after.label), options=pair, at=at)


def _is_flat(gaps: dict[int, float], step: int) -> bool:
    """Whether the gap is next to nothing on one side of the step, as far as the sweep shows.

    Then one option may be imitating the other, as a very long age does run to failure, and they
    could part anywhere in the step.
    """
    small = _FLAT * abs(gaps[step] - gaps[step + 1])
    sides = (step, step - 1), (step + 1, step + 2)
    return any(not any(abs(gaps.get(i, 0)) > small for i in side) for side in sides)
