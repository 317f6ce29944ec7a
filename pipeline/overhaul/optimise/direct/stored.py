"""The best of the stored candidates, which differ widely in their replications."""

from collections import defaultdict
from itertools import compress

import numpy as np

from overhaul.dataset.estimates import Z95
from overhaul.errors import StudyError
from overhaul.optimise.as_good import among_ties
from overhaul.optimise.asking import Asking, Held, Meter
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.levelling import BACK_OFF_IN_A_RACE
from overhaul.optimise.windows import holds
from overhaul.space import Point


def best_stored(brief: Brief, meter: Meter, held: Held) -> Asking[Finding]:
    """Each is measured against the best-known point, on the replications that the two share."""
    assert brief.objective is not None
    matrix = brief.space.encode([point for point, _ in held])
    inside = holds(brief.space, matrix) & brief.space.allows(matrix)
    groups: dict[int, list[Point]] = defaultdict(list)
    for (point, batches), kept in zip(held, inside, strict=True):
        if kept:
            groups[batches].append(point)
    if not groups:
        raise StudyError("no stored point lies within the bounds; use 'run' first", "variables")
    anchor = yield from meter.ask("Reading", groups[max(groups)][:1], max(groups), brief.names)
    points, parts = [], []
    for batches, group in sorted(groups.items(), reverse=True):
        observed = yield from meter.ask("Reading", [*anchor.points, *group], batches, brief.names)
        parts.append(np.array([observed.differences(name, 0) for name in brief.names])[..., 1:])
        points += group
    table = dict(zip(brief.names, np.concatenate(parts, axis=-1), strict=True))
    values = {name: anchor.means(name) + table[name][0] for name in table}
    errors = {name: np.hypot(anchor.errors(name), table[name][1]) for name in table}
    shortfall = np.zeros(len(points))
    for name in (margin.name for margin in brief.margins):
        margin = np.nan_to_num(values[name] - BACK_OFF_IN_A_RACE * errors[name], nan=-np.inf)
        shortfall += np.maximum(-margin, 0) / (np.median(np.abs(margin)) or 1)
    # Of many roughly known points one will look good by luck, so doubt counts against each.
    cautious = values[brief.objective.name] + 2 * table[brief.objective.name][1]
    best = int(np.lexsort((cautious, shortfall, ~np.isfinite(cautious)))[0])
    finding = Finding(points[best], predicted={n: float(values[n][best]) for n in brief.shown})
    finding.margins = [(values[m.name][best], errors[m.name][best]) for m in brief.margins]
    objective, doubts = table[brief.objective.name]
    is_tied = (shortfall == 0) & (
        objective - objective[best] <= Z95 * np.hypot(doubts, doubts[best])
    )
    finding.as_good = among_ties(brief.space, points[best], list(compress(points, is_tied)))
    if len(points) < brief.space.size:
        finding.warnings.append(
            f"this is the best of {len(points):,} stored candidates; 'run' would look for others"
        )
    return finding
