"""Names with a `*`, such as `pump_*`, written out as the components that they match."""

from collections.abc import Collection, Iterable, Mapping
from fnmatch import fnmatchcase
from typing import TypeVar

from overhaul.errors import StudyError
from overhaul.study.policy import Policy
from overhaul.study.section import Section
from overhaul.study.system import System

Listing = TypeVar("Listing", bound=Section)
_LISTS = {"standby": "of", "shocks": "fails", "copulas": "of", "spares": "of", "crews": "of"}


def without_patterns(system: System, policy: Policy) -> tuple[System, Policy]:
    sections = {
        section: _written_out(getattr(system, section), [field], system, f"system.{section}")
        for section, field in _LISTS.items()
    }
    rules = _written_out(policy.rules, ["of", "to"], system, "policy.rules")
    return system.model_copy(update=sections), policy.model_copy(update={"rules": rules})


def _written_out(
    parts: Mapping[str, Listing], fields: Iterable[str], system: System, key: str
) -> dict[str, Listing]:
    written = dict(parts)
    for name, part in parts.items():
        for field in fields:
            if any("*" in entry for entry in getattr(part, field) or ()):
                names = matches(getattr(part, field), system.components, f"{key}.{name}.{field}")
                written[name] = written[name].model_copy(update={field: names})
    return written


def matches(listed: Iterable[str], components: Collection[str], key: str) -> tuple[str, ...]:
    """In order of name, since the order in the file must never count."""
    names: list[str] = []
    for entry in listed:
        if not is_pattern(entry, components):
            names.append(entry)
            continue
        pattern = entry.replace("[", "[[]").replace("?", "[?]")
        if not (found := sorted(x for x in components if fnmatchcase(x, pattern))):
            raise StudyError(f"{entry!r} matches no component", key)
        names += found
    return tuple(dict.fromkeys(names))


def is_pattern(entry: str, components: Collection[str]) -> bool:
    return "*" in entry and entry not in components
