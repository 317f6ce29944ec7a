"""The report: one HTML file that needs nothing else."""

from pathlib import Path
from typing import Any

import jinja2
import yaml

from overhaul.optimise.brief import Finding
from overhaul.outfile import write_whole
from overhaul.report import figures, tables
from overhaul.results import Result
from overhaul.space import Space

_MOST_PICTURES = 4
_MOST_MEASURES = 2000


def write_report(
    result: Result, space: Space, finding: Finding, recipe: dict[str, Any], versions: dict[str, str]
) -> None:
    pictures = {}
    for name, surface in list(finding.surfaces.items())[:_MOST_PICTURES]:
        from overhaul.report.profiles import profile_picture  # loads Matplotlib

        if surface.observed.min() < surface.observed.max():
            pictures[name] = profile_picture(surface, space, finding)
    curves = {}
    for name, points in list(result.optimum.curves.items())[: 2 * _MOST_PICTURES]:
        from overhaul.report.profiles import curve_picture

        curves[name] = curve_picture(name, points)
    answer, histograms = result.optimum.per_history, {}
    limit = {f"limit of {answer.variable}": answer.limit} if answer else {}
    for name, spread in list((limit | result.optimum.distributions).items())[: 2 * _MOST_PICTURES]:
        from overhaul.report.profiles import histogram_picture

        histograms[name] = histogram_picture(name, spread)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    others = [name for name in result.optimum.measures if name not in result._headline]
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    page = environment.get_template("page.html").render(
        result=result,
        headline=tables.measure_rows(result, result._headline),
        others=tables.measure_rows(result, others[:_MOST_MEASURES]),
        left_out=len(others[_MOST_MEASURES:]),
        pictures=pictures,
        curves=curves,
        histograms=histograms,
        study=yaml.dump(recipe["study"], Dumper=dumper, allow_unicode=True, sort_keys=False),
        at=recipe["at"],
        versions=versions,
        figures=figures,
        tables=tables,
    )
    write_whole(result.report, page)
