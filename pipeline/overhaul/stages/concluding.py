"""All that is known of a finding once the simulation is over, and the result written from it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from overhaul.optimise.asking import Observed, Request
from overhaul.optimise.brief import Finding
from overhaul.optimise.front.brief import FrontFinding
from overhaul.problem.briefing import headline
from overhaul.problem.goal import Goal
from overhaul.report.evidence import Evidence
from overhaul.results import Distribution, Replications, Result
from overhaul.results.sensitivity import Sensitivity
from overhaul.results.uncertainty import Uncertainty
from overhaul.stages import findings, provenance
from overhaul.stages.analysis.widening import averaging_warnings, widened
from overhaul.stages.distributions import distribution_of
from overhaul.stages.fronts import with_front
from overhaul.stages.sampling import Sampler
from overhaul.surrogate.saved.files import save_equations


@dataclass(frozen=True)
class Measurement:
    """Every measure at the point that was found."""

    observed: Observed
    distributions: dict[str, Distribution]

    @classmethod
    def of(cls, sampler: Sampler, finding: Finding, stream: int) -> Self:
        goal, points, batches = sampler.goal, [finding.point], finding.confirmation_batches
        observed = sampler.answer(Request("", points, batches, list(goal.nodes), stream))
        sampler.require(finding.point)
        observed = widened(sampler, observed, stream)
        finding.warnings += averaging_warnings(goal, observed)
        if isinstance(finding, FrontFinding) and finding.confirmation:
            finding.confirmation = widened(sampler, finding.confirmation, stream)
        names = goal.distributions
        singly = sampler.answer(Request("", points, batches, names, stream, singly=True))
        return cls(observed, {name: distribution_of(singly.resampled[name][0]) for name in names})


@dataclass(frozen=True, kw_only=True)
class Conclusion:
    goal: Goal
    finding: Finding
    confirmation: Measurement | None
    """None after `optimise`."""
    sensitivity: dict[str, Sensitivity]
    uncertainty: Uncertainty | None
    evidence: Evidence
    used: Replications
    warnings: list[str]

    def written(self, dataset: Path, report_name: str) -> Result:
        """The result, with its report and its equations saved beside the dataset."""
        from overhaul.report.page import reported

        goal, finding = self.goal, self.finding
        result = with_front(self._result(dataset, dataset.with_name(report_name)), goal, finding)
        recipe, versions = provenance.recipe(goal.problem), provenance.versions()
        return reported(result, goal, finding, self.evidence, recipe, versions)

    def _result(self, dataset: Path, report: Path) -> Result:
        goal, problem, finding, seen = self.goal, self.goal.problem, self.finding, self.confirmation
        observed, distributions = (seen.observed, seen.distributions) if seen else (None, {})
        optimum = findings.optimum_of(goal, finding, observed, distributions)
        noticed, units = findings.optimum_warnings(goal, optimum, finding), findings.units_of(goal)
        saved = save_equations(
            report, problem.study.name, problem.space, finding.surfaces, finding.point, units
        )
        of_the_study = [*problem.warnings, *goal.warnings]
        return Result(
            name=problem.study.name,
            objective=goal.statement,
            optimum=optimum,
            equations=findings.equations_of(problem.space, finding),
            rounds=finding.journal,
            replications=self.used,
            units=units,
            dataset_path=dataset,
            report=report,
            equation_files=saved,
            sensitivity=self.sensitivity,
            uncertainty=self.uncertainty,
            warnings=[*noticed, *finding.warnings, *of_the_study, *self.warnings],
            baseline=self.evidence.baseline,
            _headline=headline(goal),
        )
