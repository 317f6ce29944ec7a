"""Write docs/validation.md from the table of cases: python tests/validation/page.py"""

import math
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from types import SimpleNamespace

TESTS = Path(__file__).resolve().parents[1]
sys.path[0] = str(TESTS)

from validation import inverse_cases, searches  # noqa: E402
from validation.cases import CASES, EXPERIMENT, HEADINGS, OPTIMA, REASONS  # noqa: E402

INTRODUCTION = """\
# Validation

`python tests/validation/page.py` writes this page from `tests/validation/cases.py`, which the tests
read too. Cases A1 to A7 and time-limited dispatch are from Sung (2008), *Optimal Maintenance of a
Multi-unit System under Dependencies*, and inspection models 1 to 6 from Babishin (2017), each with
its published values. The MFOP cases are from Bellocchio (2018), the aircraft from Srivastava and
Rani (2024) and the socket after Jazouli (2011). The load-sharing cases are our own.

An independent value is computed without the engine: exactly, or by a separate simulation where it
has a ±. Ours is from `overhaul evaluate STUDY`, with the row's settings given by `--at` (or as
overrides, where they hold a dot or name a policy). Every ± is one standard error. *z* is the
difference from the independent value in standard errors, and the tests require it to be within 4.
"""
OPTIMA_TEXT = """\
## Optima

`overhaul run STUDY` with its defaults. The objective at the point that it returns is worked out
exactly, by `tests/validation/exact.py`. Searches without an exact optimum are among the
[benchmarks](benchmarks.md#direct-searches).
"""
EXPERIMENT_TEXT = """\
## The method's experiment on A7

`overhaul run opportunistic-experiment` with the overrides shown: one design, one fit, and the fit's
absolute error in the cost rate, in percent, as mean (standard deviation). Out of sample is at 50
new points. The source's bounds are not available, so only the pattern can be compared.
"""


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def with_error(estimate):
    if estimate.se == 0:
        return f"{estimate.mean:g} in every history"
    digits = max(1 - math.floor(math.log10(estimate.se)), 0)
    return f"{estimate.mean:.{digits}f} ± {estimate.se:.{digits}f}"


def code(settings):
    return f"`{' '.join(settings)}`" if settings else ""


def point_text(point):
    return code([f"{name}={value:.6g}" for name, value in point.items()])


def section(study):
    rows, reasons = [], []
    for case in (case for case in CASES if case.study == study):
        settings = [*(f"{name}={value}" for name, value in case.at.items()), *case.overrides]
        lead = [case.label, code(settings), f"{case.replications:,}"]
        for value, ours in zip(case.values, case.estimates, strict=True):
            published = value.published or "–"
            if value.reason:
                reasons = list(dict.fromkeys([*reasons, value.reason]))
                published += f" [{reasons.index(value.reason) + 1}]"
            z = (ours.mean - value.truth) / math.hypot(ours.se, value.truth_se)
            figures = [published, value.independent, with_error(ours), f"{z:+.1f}"]
            rows.append([*lead, f"`{value.measure}`", *figures])
            lead = [""] * 3
    header = ["Case", "Settings", "Replications", "Measure", "Published", "Independent", "Ours"]
    yield f"## {HEADINGS[study]}\n\nStudy `{study}`.\n"
    yield table([*header, "z"], rows)
    if reasons:
        yield "".join(f"{n}. {REASONS[key]}\n" for n, key in enumerate(reasons, 1))


def optima(out):
    rows = []
    for study, (cost_rate, best) in OPTIMA.items():
        point = searches.optimum_of(study, out / study)
        excess = f"{max(searches.excess_cost(study, point), 0):.3%}"
        rows.append(
            [f"`{study}`", point_text(best), f"{cost_rate(**best):.6g}", point_text(point), excess]
        )
    yield OPTIMA_TEXT
    yield table(["Study", "Exact optimum", "Its objective", "Found", "Dearer by"], rows)
    point = searches.optimum_of("opportunistic", out / "opportunistic")
    cost, saving = map(with_error, searches.against_published_policy(point))
    yield (
        f"A7 has no exact optimum. The search ends at {point_text(point)},\nwhich costs {cost} on "
        f"fresh replications: {saving} less than the published policy\non the same ones.\n"
    )


def experiment(out):
    def error(of):
        return f"{of['mean']:.2f} ({of['sd']:.2f})"

    rows = []
    for design, (overrides, published) in EXPERIMENT.items():
        result = searches.experiment(design, out / design)
        fit, optimum = result.equations["cost_rate"], result.optimum
        ours = [fit.points, error(fit.in_sample), error(fit.out_of_sample), fit.form]
        found = [point_text(optimum.point), with_error(optimum.measures["cost_rate"])]
        rows.append([design, code(overrides), *ours, *found])
        rows.append(["published", "", *published, "", "", ""])
    header = ["Design", "Overrides", "Points", "In sample", "Out of sample", "Form", "Optimum"]
    yield EXPERIMENT_TEXT
    yield table([*header, "Its cost rate"], rows)


def inverse_problems():
    yield "## The socket: return on investment and inverse problems\n"
    for title, group in inverse_cases.GROUPS.items():
        rows = []
        for row in group():
            z = (row.ours - row.truth) / math.hypot(row.se, row.truth_se)
            independent = f"{row.truth:.10g} ± {row.truth_se:.5f}".rstrip("0").rstrip(".")
            ours = with_error(SimpleNamespace(mean=row.ours, se=row.se))
            rows.append([row.label, row.published or "–", independent, ours, f"{z:+.1f}"])
        yield f"{title}:\n"
        yield table(["Quantity", "Published", "Independent", "Ours", "z"], rows)
    yield "".join(f"{n}. {reason}\n" for n, reason in enumerate(inverse_cases.REASONS, 1))


def written(part, *arguments):
    return list(part(*arguments))


def main():
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        runs = [pool.submit(written, part, Path(folder)) for part in (optima, experiment)]
        values = [pool.submit(written, section, study) for study in HEADINGS]
        values.append(pool.submit(written, inverse_problems))
        parts = [INTRODUCTION, *(part for done in (*values, *runs) for part in done.result())]
    (TESTS.parent / "docs" / "validation.md").write_text("\n".join(parts), encoding="utf-8")


if __name__ == "__main__":
    main()
