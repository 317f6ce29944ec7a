"""The law that a study gets for a `life` that points at a failure log."""

from collections.abc import Container
from pathlib import Path
from typing import Any

from overhaul.errors import StudyError
from overhaul.lives.log import Log, read_log
from overhaul.lives.options import LogOptions
from overhaul.lives.ranking import Ranking, laws_named, rank_laws
from overhaul.study.sources import FailureLog


class FittedLives:
    """Reads each log once, and fits each of its components once."""

    def __init__(self, warnings: list[str], planned: Container[str]) -> None:
        """`planned` are the components that some rule may renew early."""
        self._warnings, self._planned = warnings, planned
        self._logs: dict[str, Log] = {}
        self._rankings: dict[tuple[Any, ...], Ranking] = {}

    def law(
        self, path: Path, source: FailureLog, component: str, time_unit: str, key: str
    ) -> dict[str, Any]:
        settings = source.model_dump(exclude={"file", "component", "law"})
        options = LogOptions(**settings, time_unit=time_unit, key=key)
        if (reading := repr([path, settings])) not in self._logs:
            self._logs[reading] = read_log(path, options)
            self._warnings += self._logs[reading].warnings
        log, laws = self._logs[reading], laws_named(source.law, options)
        is_pooled = None in log.components and source.component is None
        name = None if is_pooled else log.named(source.component or component, options)
        if (reading, name, laws) not in self._rankings:
            ranking = self._rankings[reading, name, laws] = rank_laws(log.components[name], laws)
            self._warnings += (f"{path.name}: {name or component}: {x}" for x in ranking.warnings)
        ranking = self._rankings[reading, name, laws]
        if not ranking.wears_out and component in self._planned:
            self._warnings.append(f"{path.name}: {name or component}: {ranking.verdict}")
        if not ranking.fits:
            raise StudyError(f"in {path.name}, {ranking.complaint}", key)
        return {ranking.fits[0].law: dict(ranking.fits[0].parameters)}
