"""Joining datasets of one model.

A replication is known by its point, seed, stream and number, and a series always starts at its
first batch. So of two copies of a series the longer holds the other, and only its tail is added.
"""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from overhaul.dataset.batches import replications_in
from overhaul.dataset.layout import Layout
from overhaul.dataset.naming import dataset_path, differences, listed, nearest_keys
from overhaul.dataset.store import Store
from overhaul.errors import StudyError
from overhaul.keeping import pricing
from overhaul.keeping.locating import datasets_at
from overhaul.locations import Place, is_remote, located
from overhaul.results.stored import Merged, Tally
from overhaul.space import Point
from overhaul.stages import storing
from overhaul.stages.formulas import Formulas

_DESCRIPTION = ("study", "at", "time_unit", "rounds", "optimum")
_MOST_COMPARED = 1000
_LAST_DIGITS = 1e-6


@dataclass(frozen=True)
class _Held:
    path: Path
    store: Store

    @property
    def physics(self) -> Any:
        return self.store.layout.physics


def merge(*sources: Place | Sequence[Place], out: Place | None = None) -> Merged:
    """Add to `out` the replications that it lacks. Without `out`, the first takes in the others.

    Each is a dataset or a folder of results. The sources are only read.
    """
    given: list[Any] = [
        x for each in sources for x in (each if isinstance(each, list | tuple) else [each])
    ]
    if not all(isinstance(x, str | os.PathLike) or is_remote(x) for x in given):
        raise StudyError("each source must be a folder of results, or a dataset")
    places = [located(x, "") for x in given]
    if len(places) < (1 if out else 2):
        raise StudyError("name two or more folders or datasets, as in: merge A B --out BOTH")
    target = located(out) if out else places.pop(0)
    own = _held_at(target, may_be_empty=bool(out))
    groups = [own] * bool(own) + [_held_at(place) for place in places]
    models = [held for held in groups[0] if all(_of_model(held, others) for others in groups)]
    if not models:
        raise _mismatch(groups)
    warnings = [
        f"{held.path} was left out: not every folder has its model"
        for group in groups[bool(own) :]
        for held in group
        if not _of_model(held, models)
    ]
    jobs: dict[Path, list[_Held]] = {}
    for model in models:
        alike = [held for group in groups for held in _of_model(model, group)]
        if own:
            path = alike[0].path
        else:
            is_named = target.name.endswith(".zarr") and len(models) == 1
            path = target if is_named else dataset_path(target, model.physics)
        _check(jobs.setdefault(path, alike))
    counts: Counter[str] = Counter()
    for path, alike in jobs.items():
        counts += _join(path, alike, warnings)
    return Merged(
        datasets=list(jobs),
        points=Tally(added=counts["points"] - counts["points before"], total=counts["points"]),
        replications=Tally(added=counts["added"], total=counts["replications"]),
        duplicates=counts["duplicates"],
        warnings=warnings,
    )


def _held_at(place: Path, *, may_be_empty: bool = False) -> list[_Held]:
    paths = datasets_at(place, may_be_empty=may_be_empty)
    return [_Held(path, Store.reading(path)) for path in paths]


def _of_model(model: _Held, group: list[_Held]) -> list[_Held]:
    return [held for held in group if not differences(held.physics, model.physics)]


def _mismatch(groups: list[list[_Held]]) -> StudyError:
    first = groups[0][-1]
    other = next(group for group in groups if not _of_model(first, group))
    keys = listed(nearest_keys([held.physics for held in other], first.physics))
    place = other[0].path if len(other) == 1 else other[0].path.parent
    return StudyError(
        f"is of another model than {first.path}: it differs in {keys}", file=str(place)
    )


def _check(alike: list[_Held]) -> None:
    """All that could stop a merge halfway, before anything is written."""
    for index, held in enumerate(alike):
        held.store.check()
        counters = set(held.store.layout.counters) ^ set(alike[0].store.layout.counters)
        if counters:
            cause = f"has other counters than {alike[0].path}: {listed(sorted(counters))}"
            raise StudyError(cause, file=str(held.path))
        for earlier in alike[:index]:
            if _disagree(held.store, earlier.store):
                raise StudyError(
                    f"has other numbers than {earlier.path} for the same point and seed, so the "
                    "model changed in a way that no key shows, such as a file that it reads",
                    file=str(held.path),
                )


def _disagree(one: Store, other: Store) -> bool:
    """On another machine the last digits may differ, and now and then a history with them."""
    columns, verdicts = _columns(one, other.layout), []
    for point, seed, stream, _ in one.series():
        if _holds(other, point, seed, stream):
            first, second = (store.read(point, seed, stream, 1) for store in (one, other))
            verdicts.append(np.allclose(first[:, columns], second, _LAST_DIGITS, 0))
            if len(verdicts) == _MOST_COMPARED:
                break
    return 2 * sum(verdicts) < len(verdicts)


def _holds(store: Store, point: Point, seed: int, stream: int) -> bool:
    try:
        return store.batches(point, seed, stream) > 0
    except StudyError:  # it has integers where the point has not
        return False


def _columns(source: Store, layout: Layout) -> list[int]:
    columns = {name: column for column, name in enumerate(source.layout.counters)}
    return [columns[name] for name in layout.counters]


def _join(path: Path, alike: list[_Held], warnings: list[str]) -> Counter[str]:
    first, stores = alike[0].store, [held.store for held in alike]
    kinds = {
        name: "real" if any(x.layout.variables[name] == "real" for x in stores) else kind
        for name, kind in first.layout.variables.items()
    }
    layout = Layout(kinds, first.layout.counters, first.layout.physics)
    with Store.open(path, layout, write=True) as store:
        warnings += store.repairs.warnings
        counts = Counter({"points before": len(store.points)})
        _describe(store, stores, warnings)
        for held in alike[alike[0].path == path :]:
            counts += _take_in(store, held.store)
        if formulas := Formulas.decoded(store.formulas()):
            store.publish(storing.table_of(store, formulas))
        elif counts["added"]:
            warnings.append("the estimates leave out what was added, until the study is run there")
        held_now = store.series()
        total = sum(replications_in(batches) for *_, batches in held_now)
        return counts + Counter(points=len(store.points), replications=total)


def _describe(store: Store, sources: list[Store], warnings: list[str]) -> None:
    """A dataset keeps its own study and prices. A new one takes those of the first source."""
    attrs = store.attrs
    if "study" not in attrs:
        first = sources[0].attrs
        store.describe({k: first[k] for k in _DESCRIPTION if k in first}, sources[0].variable_units)
    versions = attrs.get("versions", [])
    for made_with in (each for source in sources for each in source.attrs.get("versions", [])):
        versions += [made_with] * (made_with not in versions)
    store.describe({"versions": versions})
    if changed := sorted({key for each in versions for key in differences(each, versions[0])}):
        warnings.append(f"the results were made with more than one {listed(changed)}")
    if formulas := next(filter(None, map(pricing.of_last_run, (store, *sources))), None):
        store.explain(formulas.encoded())


def _take_in(store: Store, source: Store) -> Counter[str]:
    columns, added, duplicates = _columns(source, store.layout), 0, 0
    for point, seed, stream, batches in source.series():
        held = min(store.batches(point, seed, stream), batches)
        duplicates += replications_in(held)
        if held < batches:
            histories = None
            if store.layout.keeps_histories:
                histories = source.read_histories(point, seed, stream, batches)
                histories = histories[replications_in(held) :, columns]
            sums = source.read(point, seed, stream, batches)[held:, columns]
            store.append(point, seed, stream, sums, histories)
            added += replications_in(batches) - replications_in(held)
    for failure in source.failures:
        if store.batches(failure.point, failure.seed, failure.stream) == failure.batch:
            store.record_failure(failure.point, failure.seed, failure.stream, failure.error)
    return Counter(added=added, duplicates=duplicates)
