"""The report: one HTML file that needs nothing else."""

from dataclasses import replace
from typing import Any

from overhaul.optimise.brief import Finding
from overhaul.outfile import write_whole
from overhaul.problem.goal import Goal
from overhaul.report import plots, tables
from overhaul.report.breakdowns import component_bars, cost_bars
from overhaul.report.diagram import diagrams_of, system_notes
from overhaul.report.drivers import sensitivity_bars, uncertainty_bars
from overhaul.report.evidence import Evidence
from overhaul.report.front_text import front_rows
from overhaul.report.meanings import along, meaning_of, timed_variables
from overhaul.report.opening import opening_of
from overhaul.report.profiler import profiler_data
from overhaul.report.rendering import render
from overhaul.report.repeating import command_of, recipe_of
from overhaul.report.saving import baseline_name, baseline_rows, uncompared
from overhaul.report.tables import numbered
from overhaul.report.uncertainty import quarter_tables
from overhaul.results import Result

_MOST_FITS = 12
_MOST_CHARTS = 24  # of curves, and of histograms
_MOST_MEASURES = 400


def reported(
    result: Result,
    goal: Goal,
    finding: Finding,
    evidence: Evidence,
    recipe: dict[str, Any],
    versions: dict[str, str],
) -> Result:
    """Write the page. The result that comes back has its opening, for a notebook to show."""
    problem, optimum, declared = goal.problem, result.optimum, result.units
    result = replace(result, units=timed_variables(goal) | declared)
    result = replace(result, _opening=opening_of(goal, result))
    model, unit = problem.engine.model if problem.engine else None, problem.study.time_unit
    varying = [name for name, x in result.equations.items() if x.form != "constant"]
    others = [name for name in optimum.measures if name not in result._headline]
    answer = optimum.per_history
    spreads = (
        {f"limit of {answer.variable}": answer.limit} if answer else {}
    ) | optimum.distributions
    known = optimum.point | problem.typical
    verb = "run" if optimum.measures else "optimise"
    page = render(
        "page.html",
        result=result,
        description=problem.study.description,
        opening=result._opening,
        against=baseline_name(result.baseline) if result.baseline else "",
        baseline_rows=baseline_rows(result) if result.baseline else [],
        front=list(plots.front_charts(result.front, result.units)) if result.front else [],
        front_rows=numbered(front_rows(result)) if result.front else [],
        profiler=profiler_data(goal, result, finding),
        sensitivity=list(sensitivity_bars(result.sensitivity)),
        shares=list(uncertainty_bars(result.uncertainty)) if result.uncertainty else [],
        quarters=list(quarter_tables(result.uncertainty)) if result.uncertainty else [],
        costs=list(cost_bars(goal, result, evidence)),
        components=list(component_bars(goal, result)),
        diagrams=diagrams_of(model, known, unit) if model else [],
        system_notes=system_notes(model, known) if model else [],
        curves={
            name: (plots.curve_chart(name, points, along(goal, name)), meaning_of(goal, name))
            for name, points in list(optimum.curves.items())[:_MOST_CHARTS]
        },
        histograms=[plots.histogram(*pair) for pair in list(spreads.items())[:_MOST_CHARTS]],
        fits={name: plots.fit_charts(finding.surfaces[name]) for name in varying[:_MOST_FITS]},
        **_search(result, goal, evidence),
        headline=tables.measure_rows(result, uncompared(result)),
        others=tables.measure_rows(result, others[:_MOST_MEASURES]),
        left_out=len(others[_MOST_MEASURES:]),
        recipe=recipe_of(recipe),
        seed=problem.study.simulation.seed,
        verb=verb,
        command=command_of(verb, problem.given) if problem.given else "",
        versions=versions,
    )
    write_whole(result.report, page)
    return replace(result, units=declared)


def _search(result: Result, goal: Goal, evidence: Evidence) -> dict[str, Any]:
    simulated, space = evidence.simulated, goal.problem.space
    if simulated is None or not simulated.means:
        return {"simulated": None, "searched": [], "pairs": None}
    # Where the objective is a variable itself, the requirement's measure is what was explored.
    is_inverse = goal.objective_text in space.names
    required = [name for constraint in goal.constraints for name in constraint.margin.inputs]
    name = required[0] if is_inverse and required else next(iter(simulated.means))
    return {
        "simulated": simulated,
        "searched": list(plots.search_charts(result, space, simulated, name)),
        "pairs": plots.pairs_chart(result, space, simulated),
    }
