"""The order of a comparison's stages."""

import math
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from overhaul.comparison.changes import changes_in
from overhaul.comparison.contest import Rival, contest
from overhaul.comparison.fairness import check_comparable, circumstances, with_objectives
from overhaul.comparison.lineup import Axis, axes_of, blaming, contenders_of, label_of
from overhaul.errors import StudyError
from overhaul.execute.open_cluster import OpenCluster
from overhaul.execute.progress import Progress
from overhaul.execute.runner import Runner
from overhaul.report.comparison_page import write_comparison_report
from overhaul.report.repeating import arguments_of
from overhaul.results import Replications
from overhaul.results.comparison import Alternative, Case, Comparison
from overhaul.stages import provenance
from overhaul.stages.running import Run
from overhaul.study.composition import Source

if TYPE_CHECKING:
    from distributed import Client

# No news where only some alternatives give them, since the alternatives are meant to differ.
_ONLY_IF_ALL = ("left out", "nothing uses", "a new dataset")


def compare(
    study: Source | Sequence[Source],
    overrides: Sequence[str] = (),
    *,
    at: Mapping[str, Any] | None = None,
    by: Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
    progress: bool = False,
    client: "Client | None" = None,
) -> Comparison:
    """Optimise each alternative, then rank them on common random numbers.

    The alternatives are the studies in a list, the values of an override such as
    `policy=age,block`, those of a list in `at`, or every combination of these. Each value of a
    swept price, or of a key named in `by`, gets a ranking of its own.
    """
    studies: list[Any] = list(study) if isinstance(study, list | tuple) else [study]
    if not isinstance(at, Mapping | None):
        raise StudyError("must be a mapping, as in {'T': [60, 70]}", "at")
    overrides, at = _listed(overrides, "overrides"), at or {}
    axes = axes_of(studies, overrides, at)
    contenders, warnings = with_objectives(contenders_of(axes, studies[0], overrides, at))
    apart, cautions = circumstances(axes, contenders, _listed(by, "by"))
    warnings += cautions
    first = contenders[0].problem
    if any(other.problem.study.cluster != first.study.cluster for other in contenders):
        warnings.append(f"all run on the cluster of {contenders[0].label}")
    folder = provenance.output_folder(first, out)
    with OpenCluster(first.study.cluster, Progress(progress), client) as cluster:
        groups: dict[str, list[Rival]] = defaultdict(list)
        for number, contender in enumerate(contenders, start=1):
            with blaming(contender.file, contender.swept):
                runner = Runner(contender.problem.simulator, cluster, name=contender.label)
                run = Run(contender.problem, runner, folder)
            option = label_of(axes, contender.picks, [not each for each in apart])
            rival = Rival(contender, option, run, number)
            groups[label_of(axes, contender.picks, apart)].append(rival)
        swept = [axis.name for axis in axes if axis.kind != "study"]
        for rivals in groups.values():
            warnings += check_comparable([(x.contender, x.run.goal) for x in rivals], swept)
        ranking: list[Alternative] = []
        cases = []
        for label, rivals in groups.items():
            ranked, noticed = contest(rivals, label)
            cases.append(_case(ranked, axes, apart, rivals[0].contender.picks))
            ranking += ranked
            warnings += noticed
    used = [alternative.result.replications for alternative in ranking]
    goal = next(iter(groups.values()))[0].run.goal
    objectives = list(dict.fromkeys(alternative.result.objective for alternative in ranking))
    comparison = Comparison(
        name=" and ".join(dict.fromkeys(c.problem.study.name for c in contenders)),
        objective="; ".join(objectives),
        unit=ranking[0].result.units.get(str(goal.objective_name), "") * (len(objectives) == 1),
        ranking=ranking,
        cases=cases,
        changes=changes_in(cases, ranking),
        replications=Replications(new=sum(x.new for x in used), reused=sum(x.reused for x in used)),
        report=folder / "comparison.html",
        warnings=list(dict.fromkeys([*warnings, *_passed_on(ranking)])),
    )
    given = arguments_of(studies, overrides, at, _listed(by, "by"))
    write_comparison_report(comparison, given, first.study.simulation.seed, provenance.versions())
    return comparison


def _listed(texts: Sequence[str], name: str) -> list[str]:
    if isinstance(texts, Mapping):
        raise StudyError("must be a list, as in ['policy=age,block']", name)
    return [texts] if isinstance(texts, str) else list(texts or ())


def _case(
    ranked: list[Alternative], axes: list[Axis], apart: list[bool], picks: tuple[int, ...]
) -> Case:
    return Case(
        label=ranked[0].case,
        settings={
            axis.name: axis.labels[pick] if axis.kind == "study" else _number(axis.values[pick])
            for axis, is_apart, pick in zip(axes, apart, picks, strict=True)
            if is_apart
        },
        best=[each.option for each in ranked if each.standing in ("best", "tied")],
        replications=ranked[0].optimum.replications,
    )


def _number(value: object) -> float | str:
    """Or else the text."""
    try:
        return number if math.isfinite(number := float(str(value))) else str(value)
    except ValueError:
        return str(value)


def _passed_on(ranking: list[Alternative]) -> list[str]:
    """The alternatives' own warnings, each once, after the labels of those that gave it."""
    givers = defaultdict(list)
    for alternative in ranking:
        for text in alternative.result.warnings:
            givers[text].append(alternative)
    warnings = []
    for text, some in givers.items():
        if text.startswith(_ONLY_IF_ALL) and len(some) < len(ranking):
            continue
        options = {alternative.option for alternative in some}
        is_whole = len(some) == sum(alternative.option in options for alternative in ranking)
        names = dict.fromkeys(each.option if is_whole else each.label for each in some)
        warnings.append(text if len(some) == len(ranking) else f"{', '.join(names)}: {text}")
    return warnings
