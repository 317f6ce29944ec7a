"""The settings that are as good as the optimum, in words."""

from overhaul.optimise.brief import AsGood
from overhaul.report.figures import in_unit, setting
from overhaul.results import Optimum


def as_good_rows(optimum: Optimum, units: dict[str, str]) -> list[list[str]]:
    """Name, settings and round value. None if no variable has any setting but its best."""
    if not any(map(has_room, optimum.as_good.values())):
        return []
    return [
        [name, in_unit(_settings(good), units.get(name, "")), _round(good)]
        for name, good in optimum.as_good.items()
    ]


def has_room(good: AsGood) -> bool:
    return good.low != good.high or len(good.choices or ()) > 1


def _settings(good: AsGood) -> str:
    if not has_room(good):
        return f"only {setting(good.round)}"
    if good.low is None or good.high is None:
        return ", ".join(map(setting, good.choices or ()))
    return f"{setting(good.low)} to {setting(good.high)}"


def _round(good: AsGood) -> str:
    return f"(say {setting(good.round)})" if good.low != good.high else ""
