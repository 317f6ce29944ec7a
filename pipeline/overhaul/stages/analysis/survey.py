"""Surfaces over the whole ranges, and the run of a study that asks for nothing else."""

from collections.abc import Sequence

import numpy as np

from overhaul.dataset.batches import replications_in, within
from overhaul.dataset.estimates import CONFIRMATION
from overhaul.errors import StudyError
from overhaul.optimise.asking import Asking, Held, Meter, key_of, round_of
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.effort import sized
from overhaul.problem.problem import Problem
from overhaul.problem.strategy import first_design
from overhaul.space import Point


def held_by(meter: Meter) -> Held:
    """What this run has asked for, which does not depend on what else is stored."""
    return [(point, within(meter.held([point]))) for point in meter.searched(1)]


def design_if_any(problem: Problem) -> list[Point]:
    """What is stored can be analysed though the design's table is gone."""
    try:
        return first_design(problem)
    except StudyError:
        return []


def spread_out(design: Sequence[Point], held: Held) -> tuple[list[Point], int]:
    """The design if it is held, or else all that is, with the batches that they have in common."""
    batches = {key_of(point): count for point, count in held}
    points = [point for point in design if key_of(point) in batches]
    if not points or len(points) < len(design) / 2:
        points = [point for point, _ in held]
    return points, min(batches[key_of(point)] for point in points)


def survey(brief: Brief, meter: Meter) -> Asking[Finding]:
    """Simulate the design and fit it. The point nearest its centre is measured afresh."""
    from overhaul.optimise.equations import test_surfaces

    points = brief.design
    share = (brief.effort.budget or 0) / (len(points) + brief.test_points + 1)
    batches, missed = yield from sized(meter, brief.effort, "Simulating", points, share=share)
    finding = yield from _fitted(brief, meter, points, batches)
    finding.journal = [round_of([], "none", len(points), batches, finding.point)]
    finding.warnings += missed
    if brief.test_points:
        spare = meter.left - replications_in(batches)
        yield from test_surfaces(brief, meter, finding, brief.space, batches, spare)
    yield from meter.ask("The centre", [finding.point], batches, (), CONFIRMATION)
    finding.confirmation_batches = batches
    return finding


def survey_stored(brief: Brief, meter: Meter, held: Held) -> Asking[Finding]:
    return (yield from _fitted(brief, meter, *spread_out(brief.design, held)))


def _fitted(brief: Brief, meter: Meter, points: list[Point], batches: int) -> Asking[Finding]:
    from overhaul.optimise.fitting import surface_of

    observed = yield from meter.ask("Simulating", points, batches, brief.shown)
    names = [name for name in brief.shown if np.isfinite(observed.means(name)).all()]
    surfaces = {name: surface_of(brief, brief.space, observed, name) for name in names}
    matrix = brief.space.encode(points)
    with np.errstate(all="ignore"):
        distances = np.nan_to_num(brief.space.to_unit(matrix) - 0.5, nan=1) ** 2
    centre = int(distances.sum(axis=1).argmin())
    predicted = {name: float(surface.fitted[centre]) for name, surface in surfaces.items()}
    finding = Finding(points[centre], surfaces, matrix, predicted)
    finding.warnings.append(
        "the study has no objective, so no optimum is sought: the point shown is the design's "
        "nearest to the centre; add objective.minimise or objective.maximise to search"
    )
    return finding
