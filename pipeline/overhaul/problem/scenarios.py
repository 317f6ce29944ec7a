"""Scenarios: variations of the system or policy that run beside the study at every point."""

from collections.abc import Iterator, Mapping
from typing import Any

from overhaul.errors import StudyError, unknown
from overhaul.problem.settings import Settings
from overhaul.problem.variants import Variant, bind_variant
from overhaul.study.composition import Composed
from overhaul.study.merging import merged, with_value, without
from overhaul.study.schema import Study
from overhaul.study.scope import check_identifier

_SECTIONS = ("parameters", "system", "policy", "simulator")


def with_family(content: dict[str, Any], composed: Composed) -> dict[str, Any]:
    """A policy that names a family and has no rules of its own takes the family's."""
    policy = content.get("policy")
    if isinstance(policy, str):
        return content | {"policy": composed.family(policy, "policy")}
    if isinstance(policy, dict) and policy.get("family") and "rules" not in policy:
        family = composed.family(str(policy["family"]), "policy.family")
        return content | {"policy": merged(family, policy)}
    return content


def bind_scenarios(
    study: Study, composed: Composed, main: Variant, at: Settings
) -> dict[str, Variant]:
    variants = {}
    for name, changes in sorted(study.scenarios.items()):
        check_identifier(name, "scenarios")
        system = study.system
        if system and any(name in part for part in (system.components, system.jobs, system.shocks)):
            raise StudyError(f"{name!r} names a part of the system too", "scenarios")
        try:
            variants[name] = _bind(changes, composed, main, at)
        except StudyError as error:
            raise error.under(f"scenarios.{name}") from None
    return variants


def _bind(changes: Mapping[str, Any], composed: Composed, main: Variant, at: Settings) -> Variant:
    content = with_family(composed.content, composed)
    for key, value in sorted(changes.items(), key=lambda change: change[0] != "policy"):
        if key.partition(".")[0] not in _SECTIONS:
            raise StudyError(unknown(key, _SECTIONS, "not for a scenario to change"))
        if key == "policy":
            content = with_family(content | {"policy": value}, composed)
        else:
            content = _changed(content, key, value)
    study = Study.checked(content)
    own = {key.removeprefix("parameters.") for key in changes if key.startswith("parameters.")}
    own |= set(changes.get("parameters") or ())
    policy = study.policy
    known = {*main.scope.names, *((*policy.parameters, *policy.variables) if policy else ())}
    shared = {name: value for name, value in at.items() if name not in own}
    variant = bind_variant(study, shared, composed.folders, main.variables)
    for name in sorted(own - known):
        if name not in str({key: content.get(key) for key in ("system", "policy")}):
            raise StudyError(
                unknown(name, known, "neither a parameter nor a variable"), "parameters"
            )
    if missing := sorted(variant.variables.keys() - main.variables.keys()):
        cause = f"its policy needs a value for {', '.join(missing)}; give one under 'parameters'"
        raise StudyError(cause)
    return variant


def _changed(content: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """Mappings merge, and a null deletes its key."""
    if value is not None:
        content = with_value(content, key, value, may_name=True)
    for dotted in _nulls(key, value):
        content = without(content, dotted)
    return content


def _nulls(key: str, value: Any) -> Iterator[str]:
    if value is None:
        yield key
    elif isinstance(value, dict):
        for name, child in value.items():
            yield from _nulls(f"{key}.{name}", child)
