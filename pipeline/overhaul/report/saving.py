"""The saving against the baseline, in the words that the terminal and the page share."""

import math

from overhaul.report.figures import labelled, listed, percent, plural, settings, with_interval
from overhaul.report.tables import Rows, aligned, difference_text, estimate_text
from overhaul.results import Result
from overhaul.results.baseline import Baseline


def baseline_name(baseline: Baseline) -> str:
    return "the present settings" if baseline.kind == "present" else "run to failure"


def _baseline_settings(baseline: Baseline, units: dict[str, str]) -> str:
    """In brackets after a space, or nothing."""
    return f" ({listed(settings(baseline.point, units))})" * bool(baseline.point)


def standing_of(baseline: Baseline) -> int:
    """1 where the optimum is clearly better, -1 where it is clearly worse, and else 0."""
    return (baseline.saving.low > 0) - (baseline.saving.high < 0)


def _size_of_saving(baseline: Baseline) -> tuple[str, str]:
    """Without its sign where it is clear: the amount with its interval, and the percentage."""
    saving, share = baseline.saving, baseline.relative_saving
    sign = standing_of(baseline) or 1
    amount = with_interval(sign * saving.mean, saving.se, saving.half_width)
    if not math.isfinite(share.mean):
        return amount, ""
    return amount, percent(sign * share.mean, max(share.se, 0.0005))


def broken_by(baseline: Baseline) -> list[str]:
    return [text for text, verdict in baseline.verdicts.items() if verdict == "violated"]


def other_aims(result: Result) -> list[str]:
    """A front's objectives beside the one that the saving is in: what an extra cost buys."""
    if not (result.front and result.baseline):
        return []
    names = [aim.name for aim in result.front.objectives if aim.name != result.baseline.measure]
    return [name for name in names if name in result.baseline.differences]


def baseline_rows(result: Result) -> Rows:
    """Name, the optimum's value, the baseline's, and their paired difference."""
    assert result.baseline is not None
    return [
        [
            labelled(name, result.units),
            estimate_text(result.optimum.measures[name]),
            estimate_text(result.baseline.measures[name]),
            difference_text(gap),
        ]
        for name, gap in result.baseline.differences.items()
        if name in result.optimum.measures and math.isfinite(gap.mean)
    ]


def uncompared(result: Result) -> list[str]:
    """The main measures that `baseline_rows` lacks."""
    gaps = result.baseline.differences if result.baseline else {}
    return [
        name for name in result._headline if name not in gaps or not math.isfinite(gaps[name].mean)
    ]


def saving_lines(result: Result) -> list[str]:
    if (baseline := result.baseline) is None:
        return []
    name, standing = baseline.measure, standing_of(baseline)
    amount, share = _size_of_saving(baseline)
    unit = plural(result.units.get(name, ""))
    word = {1: "better by", -1: "worse by", 0: "no clear gain:"}[standing]
    change = f"{word} {amount} {unit}".strip() + f" ({share})" * bool(share and standing)
    there = f"{estimate_text(baseline.measures[name])} {unit}".strip()
    rows = [[name, f"{change}, from {there}"]]
    for other in other_aims(result):
        gap, before = baseline.differences[other], estimate_text(baseline.measures[other])
        rows.append([other, f"changed by {difference_text(gap)}, from {before}"])
    against = baseline_name(baseline) + _baseline_settings(baseline, result.units)
    return [
        "",
        f"Against {against}, on {baseline.replications:,} paired replications:",
        *aligned(rows),
        *(f"  {text}: violated there" for text in broken_by(baseline)),
    ]
