"""Settings that have no meaning with several objectives."""

from overhaul.errors import StudyError
from overhaul.problem.problem import Problem
from overhaul.problem.strategy import covers_space, is_direct


def check_suits_a_front(problem: Problem) -> None:
    study = problem.study
    if study.objective.per_history is not None:
        raise StudyError("needs one objective", "objective.per_history")
    if study.optimiser.method not in ("auto", "ga", "direct"):
        cause = f"{study.optimiser.method} takes one objective; with several, use auto"
        raise StudyError(cause, "optimiser.method")
    if is_direct(problem) and not covers_space(problem, []):
        raise StudyError(
            "several objectives need surfaces, or few enough points to simulate all; for a long "
            "schedule or a direct search, keep one and put limits on the others under subject_to",
            "objective",
        )
