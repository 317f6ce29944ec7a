"""The verb that turns a failure log into lives."""

import datetime
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from overhaul.errors import StudyError
from overhaul.lives.fit import Fit
from overhaul.lives.log import read_log
from overhaul.lives.options import LogOptions
from overhaul.lives.positions import plotting_positions
from overhaul.lives.ranking import Ranking, laws_named, rank_laws
from overhaul.lives.records import Records
from overhaul.results.lives import ComponentLife, LifeFit, LifeFits

Words = str | Sequence[str]
_PICTURES = (".png", ".svg", ".pdf")
_MOST_POINTS = 500


def fit_life(
    file: str | os.PathLike[str],
    *,
    component: str | None = None,
    law: Words = (),
    time_unit: str | None = None,
    plot: str | os.PathLike[str] | None = None,
    since: str | datetime.date | None = None,
    until: str | datetime.date | None = None,
    age_unit: str | None = None,
    date_order: str | None = None,
    failed: Words = (),
    suspended: Words = (),
    sheet: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Words = (),
) -> LifeFits:
    """Fit laws to a CSV or xlsx failure log by maximum likelihood, and rank them by AIC.

    The options are those of `overhaul fit-life`. `plot` names a file for the probability plot.
    """
    if not isinstance(file, str | os.PathLike):
        raise StudyError(f"a failure log is the path of a file; got {type(file).__name__}")
    if plot is not None and Path(plot).suffix.lower() not in _PICTURES:
        raise StudyError(f"must end in {', '.join(_PICTURES)}; got {os.fspath(plot)!r}", "--plot")
    options = LogOptions(
        time_unit=time_unit or "",
        since=None if since is None else str(since),
        until=None if until is None else str(until),
        age_unit=age_unit,
        date_order=date_order,
        failed=_listed(failed),
        suspended=_listed(suspended),
        sheet=sheet,
        decimal=decimal,
        columns=columns or {},
        ignore=_listed(ignore),
    )
    laws = laws_named(_listed(law), options)
    log = read_log(Path(file), options)
    names = list(log.components) if component is None else [log.named(str(component), options)]
    rankings = {name: rank_laws(log.components[name], laws) for name in names}
    pooling = []
    if len(names) > 1 and all(
        ranking.warnings or not ranking.fits for ranking in rankings.values()
    ):
        title = log.columns["component"]
        setting = options.setting("ignore", title)
        pooling = [f"if {title!r} names like units, pool their records with {setting}"]
    if not any(ranking.fits for ranking in rankings.values()):
        name = max(names, key=lambda name: log.components[name].failures)
        cause = "; ".join([rankings[name].complaint, *log.notes, *pooling])
        raise StudyError(cause, name or "", str(log.path))
    result = LifeFits(
        file=log.path,
        time_unit=log.time_unit,
        columns=log.columns,
        notes=log.notes,
        components=[_life(name, log.components[name], rankings[name]) for name in names],
        plot=None if plot is None else Path(plot).absolute(),
        warnings=[
            *log.warnings,
            *(f"{name}: {x}" if name else x for name in names for x in rankings[name].warnings),
            *pooling,
        ],
    )
    if result.plot:
        from overhaul.report.probability_plot import draw_probability_plot

        curves = {(name, x.law): x.log_survival for name in names for x in rankings[name].fits}
        draw_probability_plot(result, curves, result.plot)
    return result


def _listed(words: Words) -> list[str]:
    return [str(words)] if isinstance(words, str | int) else [str(word) for word in words or ()]


def _life(name: str | None, records: Records, ranking: Ranking) -> ComponentLife:
    points = []
    if ranking.fits:
        ages, shares = plotting_positions(records, ranking.fits[0].log_survival)
        points = list(zip(ages.tolist(), shares.tolist(), strict=True))
    if len(points) > _MOST_POINTS:  # the tails, where the laws part, keep all of theirs
        tail = _MOST_POINTS // 10
        every = len(points) // (_MOST_POINTS - 2 * tail) + 1
        points = [*points[:tail], *points[tail:-tail:every], *points[-tail:]]
    return ComponentLife(
        name=name,
        failures=records.failures,
        in_intervals=records.number(records.is_failure & ~records.is_exact),
        suspensions=records.number(~records.is_failure),
        late_entries=records.number(records.entry > 0),
        wear_out=ranking.wears_out,
        verdict=ranking.verdict,
        not_fitted=ranking.not_fitted,
        points=points,
        fits=[_described(name, fit) for fit in ranking.fits],
    )


def _described(component: str | None, fit: Fit) -> LifeFit:
    return LifeFit(
        component=component,
        law=fit.law,
        distribution={fit.law: fit.parameters},
        log_likelihood=fit.log_likelihood,
        aic=fit.aic,
        intervals=fit.intervals(),
        b10=fit.quantile(0.1),
        median=fit.quantile(0.5),
    )
