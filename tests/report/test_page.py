import base64
import gzip
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

import overhaul
from overhaul.report.charts import Axis
from overhaul.report.figures import percent
from overhaul.report.plots import histogram
from overhaul.report.repeating import command_of, recipe_of
from overhaul.report.tables import distribution_rows
from overhaul.report.terminal import summary
from overhaul.report.timeline import phases_of
from overhaul.stages.distributions import distribution_of
from report_studies import Page, bearing

QUICK = ["simulation.replications=200", "cluster=serial"]


def test_the_study_in_the_page_repeats_the_run(tmp_path):
    at = {"T": 70, "failure_cost": 700}
    first = overhaul.run("age-replacement", ["simulation.horizon=900", *QUICK], at=at, out=tmp_path)
    page = Page(first.report)
    assert "overhaul run study.yaml --at T=70 --at failure_cost=700" in page.within["repeat"]
    assert "overhaul run age-replacement simulation.horizon=900" in page.within["repeat"]
    assert str(tmp_path) not in first.report.read_text(encoding="utf-8")
    (tmp_path / "study.yaml").write_text(page.within["study"], encoding="utf-8")
    again = overhaul.run(tmp_path / "study.yaml", at=at, out=tmp_path)
    assert (again.optimum, again.replications.new) == (first.optimum, 0)


def test_the_opening_sets_the_answer_beside_what_is_done_today(tmp_path):
    study = bearing({"present": 200}, outputs={"yearly": "cost_rate * 1 year + T / 100"})
    study |= {"objective": {"minimise": "yearly", "subject_to": "failures <= 50"}}
    study |= {"surrogate": "quadratic"}
    result = overhaul.run(study, ["simulation={horizon: 2 years, replications: 20}"], out=tmp_path)
    good, text = result.optimum.as_good["T"], Page(result.report).within["answer"]
    assert f"T (hours)200{result.optimum.point['T']:g}{good.low:g} to {good.high:g}" in text
    assert "Saving against the present settings" in text
    assert "System failures at most 50 over 2 years" in text
    assert "The present settings would break the requirement." in text
    assert "T" not in result.units


def test_a_front_says_what_its_extra_cost_buys(tmp_path):
    aims = {"minimise": "cost_rate", "maximise": "availability"}
    study = bearing({"present": 200}, objective=aims, surrogate="quadratic")
    changes = ["system.components.bearing.tasks.corrective.time=50", "optimiser.rounds=1", *QUICK]
    result = overhaul.run(study, changes, out=tmp_path)
    before = result.baseline.measures["availability"]
    text = Page(result.report).within["answer"]
    assert f"{percent(before.mean, before.se)} with the present settings" in text
    assert re.search(r"availability +changed by \+0\.\d+ ± ", summary(result))


def test_a_gain_in_availability_is_in_points_and_its_limit_in_percent(tmp_path):
    study = bearing(objective={"maximise": "availability", "subject_to": "availability >= 0.9"})
    changes = ["system.components.bearing.tasks.corrective.time=50", *QUICK]
    result = overhaul.run(study, changes, at={"T": 70}, out=tmp_path)
    text = Page(result.report).within["answer"]
    [points] = re.findall(r"([\d.]+) ± [\d.]+ points", text)
    assert float(points) == pytest.approx(100 * result.baseline.saving.mean, abs=0.5)
    assert "Availability at least 90%" in text


def test_an_uncertain_parameter_is_drawn_at_its_mean(tmp_path):
    study = bearing(parameters={"life": {"uniform": {"low": 100, "high": 300}}})
    life = "system.components.bearing.life={exponential: {mean: life}}"
    page = Page(
        overhaul.run(
            study, [life, "simulation.replications=2000"], at={"T": 70}, out=tmp_path
        ).report
    )
    assert "mean life 200 hours" in page.within["system"]
    assert "life: uniform" in page.within["uncertainty"]


def test_no_credential_is_repeated():
    study = {"parameters": {"db": "'pg://me:hunter2@host/x?key=hunter2'", "api_key": "'hunter2'"}}
    study["parameters"]["tokens"] = 12
    recipe = recipe_of({"study": study, "at": {"password": "hunter2", "T": "68"}})
    given = [
        "a.yaml",
        "+cluster.options.key=hunter2",
        "parameters.secret=hunter2",
        "x=s3://a:hunter2@b",
    ]
    assert command_of("run", given) == "overhaul run a.yaml 'parameters.secret=???' x=s3://b"
    assert recipe.settings == " --at 'password=???' --at T=68"
    shown = yaml.safe_load(recipe.study)["parameters"]
    assert shown == {"db": "'pg://host/x'", "api_key": "???", "tokens": 12}


def test_a_long_study_is_packed_whole():
    study = {"description": "wordy " * 20000}
    recipe = recipe_of({"study": study, "at": {}})
    assert len(recipe.packed) < 2000
    assert yaml.safe_load(gzip.decompress(base64.b64decode(recipe.packed.split(",")[1]))) == study


@pytest.mark.parametrize(
    "values",
    [
        [-1.7e308, 0, 1.7e308],
        [1.79e308] * 3,
        [0, 1.7976e308],
        [5e-324, 1e-323],
        [1e-300] * 2,
        [np.nan],
    ],
    ids=["wide", "huge", "half", "tiny", "small", "none"],
)
def test_a_histogram_of_any_size_is_drawn(values):
    spread = distribution_of(np.array(values * 4, float))
    assert sum(spread.counts) == 4 * np.isfinite(values).sum()
    assert np.isfinite(spread.mean.mean) == np.isfinite(values).all()
    picture = ElementTree.fromstring(histogram("x", spread).__html__())
    columns = [path for path in picture if path.get("class") == "column"]
    assert len(columns) == np.count_nonzero(spread.counts)
    assert "undefined" not in distribution_rows({"x": spread})[1] or np.isnan(values).all()


def test_costs_that_are_multiples_of_a_price_give_bins_of_equal_chances():
    counts = distribution_of(np.tile(500.0 + 1000 * np.arange(72), 20)).counts
    assert counts == [60] * 24


@pytest.mark.parametrize(
    ("axis", "labels"),
    [
        (Axis("", 0.9938, 0.9962), ["0.994", "0.995", "0.996"]),
        (Axis("", -2500, 2500), ["−2,000", "0", "2,000"]),
        (Axis("", 0.8, 2.2, whole=True), ["1", "2"]),
        (Axis("", 0.9, 2000, log=True), ["1", "10", "100", "1,000"]),
    ],
)
def test_ticks_are_round(axis, labels):
    assert [text for _, text in axis.ticks(180, 60)] == labels


def test_the_timeline_has_the_phases_of_a_mission():
    phases = phases_of(overhaul.trace("four-phase", max_events=14))
    assert phases["phase 2"] == [(0.5, 2.5), (8.75, 2.5), (17, 2.5)]
    assert phases["recovery"] == [(24.75, 0)]


def test_every_result_shows_in_a_notebook(tmp_path):
    study, at = bearing(name="<blink>", distributions=["cost"]), {"T": 70}
    (tmp_path / "log.csv").write_text("time,event\n5,1\n8,1\n9,0\n12,1\n14,1\n")
    for result, text in [
        (overhaul.run(study, QUICK, at=at, out=tmp_path), "operating age of 70 hours"),
        (overhaul.evaluate(study, QUICK, at=at), "histories"),
        (overhaul.check(study), "T: 30 to 300"),
        (overhaul.trace(study, at=at), "preventive starts"),
        (overhaul.list_studies(), "pump-station"),
        (overhaul.fit_life(tmp_path / "log.csv"), "failed by that age"),
        (overhaul.new(tmp_path / "mine.yaml"), "mine.yaml"),
    ]:
        page = Page(result._repr_html_())
        assert text in page.text
        assert not page.tags & {"blink", "script"}


def test_the_page_is_drawn_without_matplotlib():
    code = "import sys, overhaul.report.page; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
