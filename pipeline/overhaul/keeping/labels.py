"""Telling the datasets of one folder apart, by the settings of their last runs."""

from collections.abc import Mapping, Sequence
from typing import Any

from overhaul.dataset.naming import differences

_MOST_KEYS = 3
_OF_A_FAMILY = ("policy", "variables")
_LONGEST_VALUE = 60


def labels_of(attributes: Sequence[Mapping[str, Any]]) -> list[str]:
    """Empty where their studies are alike, or too unlike for a few keys to say how."""
    recipes = [settings_of(attrs) for attrs in attributes if "study" in attrs]
    if len({recipe.get("name") for recipe in recipes}) != 1:
        return [""] * len(attributes)
    keys = list({key: 0 for other in recipes[1:] for key in differences(recipes[0], other)})
    if "policy.family" in keys:  # its rules and variables come with it
        keys = ["policy.family", *(key for key in keys if not key.startswith(_OF_A_FAMILY))]
    elif len(keys) > _MOST_KEYS and any(key.startswith("policy") for key in keys):
        keys = ["policy.rules"]
    keys *= len(keys) <= _MOST_KEYS
    return [_label(settings_of(attrs), keys) if "study" in attrs else "" for attrs in attributes]


def settings_of(attrs: Mapping[str, Any]) -> dict[str, Any]:
    return {**attrs.get("study", {}), "at": attrs.get("at", {})}


def _label(recipe: dict[str, Any], keys: list[str]) -> str:
    return ", ".join(f"{key.removesuffix('.family')}={_shown(recipe, key)}" for key in keys)


def _shown(value: Any, key: str) -> str:
    for part in key.split("."):
        if isinstance(value, list) and part.isdigit() and int(part) < len(value):
            value = value[int(part)]
        else:
            value = value.get(part) if isinstance(value, dict) else None
    if isinstance(value, dict):
        value = "+".join(f"{k}:{x}" if isinstance(x, str) else k for k, x in value.items())
    return ("none" if value in (None, "") else str(value))[:_LONGEST_VALUE]
