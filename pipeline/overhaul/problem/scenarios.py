"""Scenarios: variations of the system or policy that run beside the study at every point."""

from collections.abc import Iterator, Mapping
from typing import Any

from overhaul import limits
from overhaul.errors import StudyError, unknown
from overhaul.problem.relations import conditions_in
from overhaul.problem.settings import Settings, calculator
from overhaul.problem.uncertain import check_same_laws
from overhaul.problem.variants import Variant, bind_variant
from overhaul.study.composition import Composed, words_in
from overhaul.study.expressions import Constant, substitute, to_text
from overhaul.study.merging import with_value, without
from overhaul.study.schema import Study
from overhaul.study.scope import check_identifier

_SECTIONS = ("parameters", "system", "policy", "simulator", "measures", "simulation")
_OWNERS_OF_MEASURES = ("components", "jobs", "shocks", "spares", "crews", "charges")
_SPANS = {"horizon", "warm_up", "end_at_failure"}


def bind_scenarios(
    study: Study, composed: Composed, main: Variant, at: Settings
) -> dict[str, Variant]:
    if len(study.scenarios) > limits.SCENARIOS:
        raise StudyError(f"has more than the limit of {limits.SCENARIOS} scenarios", "scenarios")
    variants = {}
    for name, changes in sorted(study.scenarios.items()):
        check_identifier(name, "scenarios")
        system = study.system
        if system and any(name in getattr(system, section) for section in _OWNERS_OF_MEASURES):
            raise StudyError(f"{name!r} names a part of the system too", "scenarios")
        try:
            variants[name] = _bind(changes, study, composed, main, at)
        except StudyError as error:
            raise error.under(f"scenarios.{name}") from None
    return variants


def _bind(
    changes: Mapping[str, Any], original: Study, composed: Composed, main: Variant, at: Settings
) -> Variant:
    content = composed.content
    for key, value in sorted(changes.items(), key=lambda change: change[0] != "policy"):
        section, *within = key.split(".")
        changed = within[:1] or (value if isinstance(value, dict) else [key])
        if section == "simulation" and not _SPANS.issuperset(changed):
            raise StudyError("cannot change: all scenarios share the same replications", key)
        if section not in _SECTIONS:
            raise StudyError(unknown(key, _SECTIONS, "not for a scenario to change"))
        if key == "policy" and not _amends(value):
            content = content | {"policy": value}
        else:
            content = _changed(content, key, value)
        content = composed.repository.with_family(content)
    study = Study.checked(content, calculator=calculator(composed.content, at))
    own = {key.removeprefix("parameters.") for key in changes if key.startswith("parameters.")}
    own |= set(changes.get("parameters") or ())
    policy = study.policy
    known = {*main.scope.names, *((*policy.parameters, *policy.variables) if policy else ())}
    shared = {name: value for name, value in at.items() if name not in own}
    variant = bind_variant(study, shared, composed.folders, main.variables)
    check_same_laws(variant.uncertain, main.uncertain)
    usage = variant.own_parameters
    elsewhere = words_in([content.get(key) for key in ("parameters", "simulation", "measures")])
    for name in sorted(own.intersection(usage.used) - usage.defaulted - elsewhere):
        key = f"parameters.{name}"
        cause = f"each component that reads it has its own; set system.components.NAME.{key}"
        raise StudyError(cause, key)
    if new := own - known:
        mentioned = words_in([content.get(key) for key in _SECTIONS])
        for name in sorted(new - mentioned):
            cause = unknown(name, known, "neither a parameter nor a variable")
            raise StudyError(cause, "parameters")
    if missing := sorted(variant.variables.keys() - main.variables.keys()):
        cause = f"its policy needs a value for {', '.join(missing)}; give one under 'parameters'"
        raise StudyError(cause)
    _check_new_tasks(study, original)
    for condition in (part for node in variant.constraints for part in conditions_in(node)):
        if substitute(condition, variant.scope.meaning_of) == Constant(0):
            raise StudyError(f"its policy needs {to_text(condition)}", "parameters")
    return variant


def _amends(policy: Any) -> bool:
    """A policy that could stand alone replaces the study's; a part of one is laid over it."""
    if not isinstance(policy, dict) or not policy or "family" in policy:
        return False
    rules = policy.get("rules")
    if not isinstance(rules, dict):
        return "rules" not in policy
    return not all(isinstance(rule, dict) and {"when", "do"} <= {*rule} for rule in rules.values())


def _check_new_tasks(study: Study, original: Study) -> None:
    """A misspelt task would be added beside the one that was meant, and change nothing."""
    if study.system is None or original.system is None:
        return
    rules = study.policy.rules.values() if study.policy else ()
    started = {task for rule in rules for task in (*rule.do, *(rule.otherwise or ()))}
    for name in sorted(study.system.components.keys() & original.system.components.keys()):
        known = {"corrective", "preventive", *original.system.components[name].tasks}
        for task in sorted(study.system.components[name].tasks.keys() - known - started):
            cause = unknown(task, known, "a new task that no rule starts")
            raise StudyError(cause, f"system.components.{name}.tasks")


def _changed(content: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """Mappings merge, and a null deletes its key."""
    for dotted in _nulls(key, value):
        content = without(content, dotted)
    if value is None:
        return content
    changed: dict[str, Any] = with_value(content, key, _without_nulls(value), may_name=True)
    return changed


def _nulls(key: str, value: Any) -> Iterator[str]:
    if value is None:
        yield key
    elif isinstance(value, dict):
        for name, child in value.items():
            yield from _nulls(f"{key}.{name}", child)


def _without_nulls(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {name: _without_nulls(child) for name, child in value.items() if child is not None}
