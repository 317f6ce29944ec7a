import pytest

import overhaul
from overhaul.errors import StudyError
from overhaul.report.terminal import summary
from overhaul.report.timeline import spells_of
from small_systems import means, part, rule, study, times_of
from support import command

AT = {"pump_age": 1000, "valve_interval": 3000}


def interrupted(effect):
    unit = part(4, corrective={"time": 4}, preventive={"time": 1, "effect": effect})
    rules = {"planned": rule({"times": [6]}, "preventive", interrupt=True)}
    return overhaul.trace(study({"a": unit}, rules, horizon=10))


def test_each_event_names_the_rule_behind_it():
    assert [(e.time, e.kind, e.task, e.rule) for e in interrupted("replace").events] == [
        (4, "failed", None, None),
        (4, "started", "corrective", None),
        (6, "dropped", "corrective", "planned"),
        (6, "started", "preventive", "planned"),
        (7, "finished", "preventive", None),
    ]


def test_work_without_effect_leaves_the_repair_on_the_timeline():
    trace = interrupted("none")
    assert times_of(trace.events, "in_vain") == [6]
    assert spells_of(trace) == {("a", "task corrective"): [(4, 4)], (None, "system down"): [(4, 4)]}


def test_traces_are_the_replications_of_evaluate():
    traces = [overhaul.trace("pump-station", at=AT, replication=n) for n in range(3)]
    failures = sum(len(times_of(trace.events, "failed")) for trace in traces)
    found = means("pump-station", "simulation.replications=3", **AT)
    assert 3 * (found["pump.failures"] + found["valve.failures"]) == pytest.approx(failures)


def test_a_trace_that_is_cut_says_so():
    trace = overhaul.trace("pump-station", at=AT, max_events=7)
    assert (len(trace.events), trace.complete) == (7, False)
    assert "--max-events" in trace.warnings[0]


def test_a_history_that_is_stopped_is_shown_up_to_there():
    trace = overhaul.trace(study({"a": part(4)}, horizon="cycle"))
    assert (times_of(trace.events, "failed"), trace.complete) == ([4], False)
    assert "stays failed" in trace.warnings[0]


def test_refusals(tmp_path):
    with pytest.raises(StudyError, match="no events to trace"):
        overhaul.trace("own-simulator", at={"T": 60})
    with pytest.raises(StudyError, match="--timeline"):
        overhaul.trace("pump-station", at=AT, timeline=tmp_path / "history.doc")


def test_the_command_prints_and_draws(tmp_path):
    picture = tmp_path / "history.png"
    done = command(
        "trace", "two-of-three-engines", "--at", "tau=335", "--at", "T=336", "--timeline", picture
    )
    assert done.returncode == 0, done.stderr
    assert "rule planned" in done.stdout
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_hidden_failures_and_inspections_are_told_and_drawn(tmp_path):
    looks = {"glance": {"effect": {"inspect": 0}, "time": 1}, "test": {"effect": "inspect"}}
    unit = part(3, corrective={"time": 1}, **looks) | {"hidden": True}
    rules = {"one": rule({"times": [4]}, "glance"), "two": rule({"times": [2, 7]}, "test")}
    trace = overhaul.trace(study({"a": unit}, rules, horizon=9), timeline=tmp_path / "t.svg")
    assert spells_of(trace)["a", "failed, unnoticed"] == [(3, 1), (5, 2)]
    for words in (
        "test finds it working",
        "fails unnoticed",
        "glance misses the failure",
        "test finds the failure",
    ):
        assert words in summary(trace)
    for label in ("failed, unnoticed", "found working", "failure missed", "found failed"):
        assert label in (tmp_path / "t.svg").read_text(encoding="utf-8")
