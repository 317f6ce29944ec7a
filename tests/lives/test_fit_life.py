"""From a failure log to laws, and on to a decision."""

import json
import re

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import conveyor_log
import overhaul
from overhaul.lives.log import read_log
from overhaul.lives.options import LogOptions
from overhaul.model.laws import law_row
from overhaul.problem.problem import reading
from overhaul.report.lives import lines_to_paste
from overhaul.report.terminal import summary
from overhaul.study.yamlfile import parse_yaml
from study_cases import composed, pump, refusal, write
from support import ROOT, assert_agrees

TRANSFORMERS = ROOT.parent / "shared" / "data" / "power_transformer.csv"
CONVEYORS = ROOT / "studies" / "conveyor-failures.csv"
with_transformers = pytest.mark.skipif(not TRANSFORMERS.exists(), reason="the data are not here")
LIFE = "system.components.pump.life"
LOG = "part,hours,event\nPump,48,1\nPump,96,1\nPump,96,0\nfan,24,1\nvalve,3000,0\n"


@with_transformers
def test_power_transformers():
    [fit] = overhaul.fit_life(TRANSFORMERS, law="weibull").as_dict()["fits"]
    assert fit["distribution"] == {"weibull": {"scale": 81.4432, "shape": 3.46597}}
    pasted = lines_to_paste(overhaul.fit_life(TRANSFORMERS, law=["normal", "weibull"]))
    assert "      # or: {weibull: {scale: 81.4432, shape: 3.46597}}" in pasted
    assert fit["log_likelihood"] == pytest.approx(-1698.2428, abs=1e-4)


@with_transformers
def test_their_replacement_age_is_that_of_quadrature(tmp_path):
    law = stats.weibull_min(3.46597, scale=81.4432)

    def cost_rate(age):
        return (1000 - 900 * law.sf(age)) / integrate.fixed_quad(law.sf, 0, age, n=40)[0]

    best = optimize.minimize_scalar(cost_rate, bounds=(10, 100))
    overrides = [
        f"{LIFE}={{fit: {{file: '{TRANSFORMERS}', law: weibull}}}}",
        "variables.T={low: 15, high: 70}",
        "simulation={horizon: cycle, replications: 40000}",
    ]
    optimum = overhaul.run(pump(), overrides, out=tmp_path).optimum
    assert optimum.point["T"] == pytest.approx(best.x, rel=0.04)
    assert_agrees(optimum.measures["cost_rate"], best.fun, power=0.015)


def test_the_example_is_synthetic_and_gives_back_its_laws():
    assert CONVEYORS.read_text("utf-8") == conveyor_log.log_text()
    result = overhaul.fit_life(
        CONVEYORS, law="weibull", since=conveyor_log.SINCE, until=conveyor_log.UNTIL
    )
    for component in result.components:
        intervals = component.fits[0].intervals.values()
        truths = conveyor_log.LAWS[component.name]
        assert all(low < x < high for x, (low, high) in zip(truths, intervals, strict=True))
    assert [component.wear_out for component in result.components] == [True, True, False]


def test_the_tutorial_shows_the_shipped_study():
    [shown] = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/tutorial.md").read_text("utf-8"), re.S)
    assert (ROOT / "studies" / "conveyor.yaml").read_text("utf-8").endswith(shown)


def test_a_log_that_begins_late_is_noticed():
    [warning] = read_log(CONVEYORS, LogOptions(until="2024-12-31")).warnings
    assert "say when it begins with --since" in warning
    assert read_log(CONVEYORS, LogOptions(since="2019-01-01", until="2024-12-31")).warnings == []


def test_components_with_few_failures_or_none(tmp_path):
    result = overhaul.fit_life(write(tmp_path, {"log.csv": LOG}), time_unit="day")
    printed = json.loads(json.dumps(result.as_dict(), allow_nan=False))
    assert [(fit["component"], fit["distribution"]) for fit in printed["fits"]] == [
        ("Pump", {"exponential": {"mean": 5}}),
        ("fan", {"exponential": {"mean": 1}}),
    ]
    assert "the mean life is above 41.7 (95% confidence)" in " ".join(summary(result).split())
    assert result.dataset["aic"].size == 2
    with pytest.raises(overhaul.StudyError, match="valve: no failures, so no law"):
        overhaul.fit_life(tmp_path / "log.csv", component="valve")


@pytest.mark.parametrize("law", ["gamma", "lognormal", "hjorth"])
def test_pasted_lines_suit_a_study_in_another_unit(tmp_path, law):
    ages = stats.lognorm.ppf((np.arange(20) + 0.5) / 20, 1.2, scale=50)
    log = write(tmp_path, {"pump.csv": "days\n" + "\n".join(f"{age:.2f}" for age in ages)})
    pasted = parse_yaml("\n".join(lines_to_paste(overhaul.fit_life(log, law=law))))
    lives = [pasted["system"]["components"]["pump"]["life"], {"fit": {"file": log, "law": law}}]
    rows = []
    for life in lives:
        study = pump(time_unit="hour")
        study["system"]["components"]["pump"]["life"] = life
        with reading(study, [], {}) as problem:
            rows.append(law_row(problem.study.system.components["pump"].life, {}))
    assert rows[0] == pytest.approx(rows[1], rel=2e-5)


@pytest.fixture
def study(tmp_path):
    content = pump(time_unit="day")
    content["system"]["components"]["pump"]["life"] = "data/log.csv"
    return write(tmp_path, {"study.yaml": json.dumps(content), "data/log.csv": LOG})


def test_the_fitted_numbers_are_the_study(study):
    typed = [f"{LIFE}={{exponential: {{mean: 5}}}}"]
    with reading(study, [], {}) as fitted, reading(study, typed, {}) as plain:
        assert (fitted.physics, fitted.content) == (plain.physics, plain.content)
        assert any("log.csv: Pump: no evidence of wear-out" in text for text in fitted.warnings)


def test_no_wear_out_is_a_warning_only_where_work_is_planned():
    assert overhaul.check("conveyor").warnings == []
    rule = "+policy.rules.more={of: sensor, when: {age: 100}, do: corrective}"
    [warning] = overhaul.check("conveyor", [rule]).warnings
    assert "sensor: no evidence of wear-out" in warning


def test_overrides_and_scenarios_amend_a_fit(study):
    other = f"+scenarios={{b: {{{LIFE}.fit.component: fan}}}}"
    content = composed(study, other, f"{LIFE}.fit={{ignore: event, law: exponential}}")
    assert content["system"]["components"]["pump"]["life"] == {"exponential": {"mean": 3.33333}}
    assert content["scenarios"] == {"b": {LIFE: {"exponential": {"mean": 1}}}}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        (f"{LIFE}.fit.file=lgo.csv", f"{LIFE}.fit.file: 'lgo.csv' is no file beside the study"),
        (f"{LIFE}.fit.component=pmup", "'pmup' is not under 'part'; did you mean 'Pump'?"),
        (f"{LIFE}.fit.component=valve", f"{LIFE}.fit: in log.csv, no failures"),
        (f"{LIFE}.fit.law=weibull", "weibull cannot be fitted: needs 3 failures or more"),
        (f"{LIFE}.fit.law=uniform", f"{LIFE}.fit.law: 'uniform' is no law that can be fitted"),
        ("~time_unit", "has ages in hours, so time_unit must be one of"),
    ],
)
def test_refusals_in_a_study(study, override, message):
    assert message in refusal(study, override)
