"""A large run that has finished is not fitted again, unless anything has changed."""

import json
import shutil
import sys
from dataclasses import replace

import pytest

import overhaul
from dataset.small_study import run, write_study
from execute.small_studies import SERIAL, engine_study
from overhaul.results.packing import unpacked
from overhaul.stages import baseline, provenance, remembering
from overhaul.stages.running import Run


@pytest.fixture(autouse=True)
def searches(monkeypatch):
    made, search = [], Run.search
    monkeypatch.setattr(remembering, "_FEWEST_POINTS", 1)
    monkeypatch.setattr(Run, "search", lambda *given: made.append(1) or search(*given))
    return made


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new, 1))


def answer_file(result):
    return result.dataset_path.with_name(f".{result.dataset_path.name}.answer")


def with_other_sums(result, study):
    """Of the same shape, and sound in itself, as after a change to a file that a function reads."""
    shutil.copy(result.dataset_path / "history_value/c/0/0", result.dataset_path / "cell_sum/c/0/0")


CHANGES = {
    "objective": lambda _, study: edit(study, '"minimise": "y"', '"minimise": "twice"'),
    "output": lambda _, study: edit(study, "2 * y", "3 * y"),
    "source": lambda _, study: edit(study.with_name("small_model.py"), "- 2", "- 3"),
    "chunk": lambda result, _: (result.dataset_path / "cell_sum/c/0/0").write_bytes(b""),
    "spare": lambda result, _: (result.dataset_path / "x/spare/0").unlink(),
    "sums": with_other_sums,
    "dataset": lambda result, _: shutil.rmtree(result.dataset_path),
    "report": lambda result, _: result.report.unlink(),
    "edited report": lambda result, _: edit(result.report, "small", "large"),
    "edited answer": lambda result, _: edit(answer_file(result), '"small"', '"large"'),
    "garbled answer": lambda result, _: answer_file(result).write_text("[" * 10_000),
    "another run": lambda result, study: run(study, result.report.parent, "simulation.seed=2"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_any_change_is_noticed(tmp_path, searches, change):
    study = write_study(tmp_path)
    result = run(study, tmp_path / "out")
    assert run(study, tmp_path / "out").optimum == result.optimum and len(searches) == 1
    CHANGES[change](result, study)
    searches.clear()
    assert run(study, tmp_path / "out").report.exists() and searches


def test_another_program_is_noticed_and_another_cluster_is_not(
    study, tmp_path, searches, monkeypatch
):
    run(study, tmp_path)
    run(study, tmp_path, "cluster=threads")
    assert len(searches) == 1
    monkeypatch.setattr(remembering, "code_digest", lambda _: "edited")
    run(study, tmp_path)
    assert len(searches) == 2
    newer = provenance.versions() | {"scipy": "99"}
    monkeypatch.setattr(provenance, "versions", lambda: newer)
    fitted, recalled = run(study, tmp_path), run(study, tmp_path)
    assert len(searches) == 3 and recalled.warnings == fitted.warnings
    assert "(now 99)" in recalled.warnings[-1]


def test_a_result_behind_a_url_is_recalled_too(study, tmp_path, searches):
    url = f"memory://{tmp_path.name}"
    fitted, recalled = run(study, url), run(study, url)
    assert len(searches) == 1 and recalled.report == fitted.report
    (fitted.dataset_path / "cell_sum/c/0/0").unlink()
    assert run(study, url).replications.new > 0


def test_the_tables_that_a_study_names_and_its_baseline_count(tmp_path, searches, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parts, design = tmp_path / "parts.csv", tmp_path / "design.csv"
    parts.write_text("name,scale,shape,corrective_cost,preventive_cost\npump,100,3,1000,100\n")
    design.write_text("T\n20\n40\n60\n80\n100\n")
    study = engine_study() | {"system": {"components_from": "parts.csv"}, "parameters": {}}
    study["design"] = {"kind": "table", "file": "design.csv"}

    def is_recalled():
        searches.clear()
        overhaul.run(study, SERIAL, out="out")
        return not searches

    with monkeypatch.context() as broken:
        broken.setattr(baseline, "_runner_for", None)
        assert not is_recalled()
    assert not is_recalled() and is_recalled()
    edit(parts, "1000", "2000")
    assert not is_recalled()
    edit(design, "60", "50")
    assert not is_recalled()
    shutil.rmtree(tmp_path / "out" / baseline.FOLDER)
    assert not is_recalled() and is_recalled()


@pytest.mark.parametrize(
    "more",
    [
        {"distributions": ["cost"], "measures": {"survival": {"reliability": [50, 100]}}},
        {"parameters": {"price": {"uniform": {"low": 500, "high": 1500}}}},
        {"objective": {"minimise": "cost_rate", "maximise": "availability"}},
        {"variables": {"T": {"low": 20, "high": 100}, "price": {"low": 500, "high": 900}}},
    ],
    ids=["curves", "uncertain", "front", "sensitivity"],
)
def test_a_result_is_recalled_whole(tmp_path, searches, more):
    study = engine_study() | more
    study["parameters"] = {
        k: x for k, x in study["parameters"].items() if k not in study["variables"]
    }
    fitted, recalled = (overhaul.run(study, SERIAL, out=tmp_path) for _ in range(2))
    assert len(searches) == 1
    assert (recalled.replications.new, recalled.replications.reused) == (0, fitted.replications.new)
    recalled = replace(recalled, replications=fitted.replications)
    assert recalled.as_dict() == fitted.as_dict()
    assert recalled._repr_html_() == fitted._repr_html_()
    for name, distribution in fitted.optimum.distributions.items():
        assert (recalled.optimum.distributions[name].values == distribution.values).all()


@pytest.mark.parametrize(
    "content",
    [
        '["this:s", {}]',
        '["Path", {}]',
        '["Replications", {"new": 1, "reused": 1}]',
        '["file", "../a"]',
    ],
)
def test_nothing_but_a_result_is_built(tmp_path, content):
    with pytest.raises((LookupError, TypeError, ValueError)):
        unpacked(json.loads(content), tmp_path)
    assert "this" not in sys.modules
