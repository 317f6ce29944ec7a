"""Laying one part of a study over another. As in Hydra, mappings merge and lists are replaced."""

from typing import Any

from overhaul.errors import StudyError, unknown

AMERICAN = {
    "optimizer": "optimiser",
    "minimize": "minimise",
    "maximize": "maximise",
    "center": "centre",
    "face_centered": "face_centred",
}
# Keys that exclude each other: setting one drops the rest.
_RIVALS = {
    "simulation": ({"replications", "precision", "budget"},),
    "objective": ({"minimise", "maximise"},),
    "exponential": ({"mean", "rate"},),
    "gamma": ({"scale", "rate"},),
    "lognormal": ({"mu", "mean"}, {"sigma", "sd"}),
    "design": ({"resolution", "generators"},),
}
# Mappings named by their kind: one of another kind takes their place.
_OF_ONE_KIND = {"life", "time", "interval", "when", "effect", "structure"}
# Mappings whose keys the user names, so that no schema would notice a misspelt one.
_NAMED_BY_USER = {
    *("parameters", "variables", "components", "tasks", "rules"),
    *("outputs", "scenarios", "jobs", "standby", "shocks", "copulas", "measures"),
}
# Lists of which a single item may be written without brackets.
_LISTS = {"subject_to", "of", "to", "do", "forms", "measures"}


def british_key(dotted: str) -> str:
    parts = dotted.split(".")
    spelt = 2 if parts[0] in ("objective", "design") else 1
    return ".".join([AMERICAN.get(part, part) for part in parts[:spelt]] + parts[spelt:])


def in_british(study: dict[str, Any]) -> dict[str, Any]:
    def respelt(section: dict[str, Any], key: str) -> dict[str, Any]:
        for word in section:
            if AMERICAN.get(word) in section:
                raise StudyError(f"{word} and {AMERICAN[word]} are the same key", key)
        return {AMERICAN.get(word, word): value for word, value in section.items()}

    study = respelt(study, "")
    for key in ("objective", "design"):
        if isinstance(study.get(key), dict):
            study[key] = respelt(study[key], key)
    if isinstance(study.get("design"), dict) and study["design"].get("star") == "face_centered":
        study["design"]["star"] = "face_centred"
    return study


def merged(under: Any, over: Any, key: str = "", parent: str = "") -> Any:
    """`over` laid on `under`, which stand at `key` in `parent`. Neither is changed."""
    if not isinstance(under, dict) or not isinstance(over, dict):
        return over
    is_other_family = over.get("family", under.get("family")) != under.get("family")
    if key == "policy" and is_other_family and ("rules" not in over or "family" in under):
        return over
    names_a_kind = not over.keys() <= {"offset", "otherwise"}
    is_of_one_kind = key in _OF_ONE_KIND or parent == "parameters"  # there, a law
    if is_of_one_kind and names_a_kind and under.keys().isdisjoint(over):
        return over
    if "choices" in under.keys() ^ over.keys() and "low" in under.keys() ^ over.keys():
        return over
    result = dict(under)
    for rivals in _RIVALS.get(key, ()):
        if any(over.get(rival) is not None for rival in rivals):
            result = {name: value for name, value in result.items() if name not in rivals - {*over}}
    for name, value in over.items():
        result[name] = merged(under.get(name), value, name, key)
    return result


def with_value(study: dict[str, Any], dotted: str, value: Any, may_name: bool = False) -> Any:
    """The study with a value set at a dotted key. New names need `may_name`; new keys do not."""

    def changed(tree: Any, parts: list[str], parent: str, path: str) -> Any:
        if not parts:
            if isinstance(value, dict) and not may_name:
                _check_names(tree, value, parent, path)
            return value
        part, rest = parts[0], parts[1:]
        here = f"{path}.{part}".lstrip(".")
        if parent in _LISTS and part.isdecimal() and not isinstance(tree, list):
            tree = [] if tree is None else [tree]
        if isinstance(tree, list):
            if may_name and part == str(len(tree)):
                return [*tree, changed(None, rest, part, here)]
            index = _position(tree, part, path)
            item = changed(tree[index], rest, part, here)
            return [*tree[:index], merged(tree[index], item), *tree[index + 1 :]]
        if not isinstance(tree, dict):
            # A value that stood for a whole mapping, as `precision: 0.01` does.
            tree = {"relative": tree} if parent == "precision" and tree is not None else {}
            return tree | changed(tree, parts, parent, path)
        if not may_name:
            _check_names(tree, {part: None}, parent, path)
        return {part: changed(tree.get(part), rest, part, here)}

    return merged(study, changed(study, dotted.split("."), "", ""))


def _check_names(tree: Any, over: dict[str, Any], parent: str, path: str) -> None:
    known = tree if isinstance(tree, dict) else {}
    for name, value in over.items():
        here = f"{path}.{name}".lstrip(".")
        if name not in known and parent in _NAMED_BY_USER:
            raise StudyError(f"{unknown(name, known)} (write +{here}=... to add it)", path)
        if isinstance(value, dict):
            _check_names(known.get(name), value, name, here)


def value_at(tree: Any, dotted: str) -> Any:
    """None where there is nothing."""
    for part in dotted.split("."):
        if isinstance(tree, list) and part.isdecimal() and int(part) < len(tree):
            tree = tree[int(part)]
        else:
            tree = tree.get(part) if isinstance(tree, dict) else None
    return tree


def without(tree: Any, dotted: str, path: str = "") -> Any:
    part, _, rest = dotted.partition(".")
    here = f"{path}.{part}".lstrip(".")
    if isinstance(tree, list):
        index = _position(tree, part, path)
        kept = [without(tree[index], rest, here)] if rest else []
        return [*tree[:index], *kept, *tree[index + 1 :]]
    if not isinstance(tree, dict) or part not in tree:
        raise StudyError(unknown(part, tree if isinstance(tree, dict) else ()), path)
    if rest:
        return tree | {part: without(tree[part], rest, here)}
    return {name: value for name, value in tree.items() if name != part}


def _position(items: list[Any], part: str, path: str) -> int:
    if not part.isdecimal() or int(part) >= len(items):
        raise StudyError(f"is a list of {len(items)}, which has no item {part!r}", path)
    return int(part)
