"""Finding a user's function, and reporting its failures."""

import os
import sys

import pytest
import xarray

import overhaul
from execute.small_studies import SERIAL, calls, function_study
from overhaul import OverhaulError, StudyError


def finished_points(out):
    [path] = out.glob("*.zarr")
    data = xarray.open_zarr(path).load()
    sizes = data.cell_replications.groupby(data.cell_point).sum()
    return data.x.values[sizes.values == 30].tolist()


@pytest.mark.parametrize(
    ("misstep", "message"),
    [
        ("raise ValueError('no\\nway')", "raised ValueError: no way in bowl.py, line 12"),
        ("sys.exit(0)", "raised SystemExit: 0"),
        ("raise GeneratorExit", "raised GeneratorExit"),
        ("result['y'][0] = np.nan", "returned NaN for 'y'"),
        ("result['y'][0] = -np.inf", "returned infinity for 'y'"),
        ("result['y'] = np.ma.masked_all(replications)", "returned NaN for 'y'"),
        ("result['y'] = 1.0", "returned 'y' in the shape ()"),
        ("result['y'] = result['y'][:, None]", "returned 'y' in the shape (1, 1)"),
        ("result['y'] = ['high'] * replications", "other than real numbers for 'y'"),
        ("result['y'] = noise * 1j", "other than real numbers for 'y'"),
        ("result['z'] = noise", "'z' came or went"),
        ("result = None", "returned NoneType"),
    ],
)
def test_a_misstep_is_one_message_with_its_point(tmp_path, misstep, message):
    study = function_study(tmp_path, f"if x == 3: {misstep}")
    with pytest.raises(StudyError) as caught:
        overhaul.run(study, SERIAL, out=tmp_path)
    [text] = str(caught.value).splitlines()
    assert text.startswith(f"{study}: simulator.function: ")
    assert message in text
    assert text.endswith("(at x = 3.0)")
    assert finished_points(tmp_path) == [0, 1, 2]


def test_an_error_on_a_worker_reads_the_same(tmp_path):
    study, messages = function_study(tmp_path, "if x == 3: sys.exit('stop')"), set()
    for kind in ("serial", "threads"):
        with pytest.raises(StudyError) as caught:
            overhaul.run(study, [f"cluster={kind}"], out=tmp_path / kind)
        messages.add(str(caught.value))
        assert finished_points(tmp_path / kind) == [0, 1, 2]
    assert len(messages) == 1


def test_a_crash_is_traced_to_its_point_and_a_single_death_is_survived(tmp_path, capfd):
    dying = """
    if x == 3 or not (HERE / "died").exists():
        (HERE / "died").touch()
        os._exit(1)
    """
    study = function_study(tmp_path, dying)
    with pytest.raises(OverhaulError, match=r"crashed its process.*\(at x = 3.0\)$"):
        overhaul.run(study, ["+cluster.workers=1", "cluster.retries=1"], out=tmp_path)
    assert finished_points(tmp_path) == [0, 1, 2]
    assert capfd.readouterr().err == ""


def test_studies_with_modules_of_the_same_names_stay_apart(tmp_path):
    for name, value in (("a", 1), ("b", 2), ("a", 1)):
        study = function_study(tmp_path / name, "import helper; result['z'] = 0 * noise + helper.Z")
        study.with_name("helper.py").write_text(f"Z = {value}")
        assert overhaul.evaluate(study, SERIAL, at={"x": 1}).measures["z"].mean == value
        assert len(calls(study)) == 30
    study = function_study(tmp_path / "c")
    study.with_name("bowl.py").unlink()
    with pytest.raises(StudyError, match="'bowl' is no module"):
        overhaul.check(study, SERIAL)


def test_the_callers_module_of_the_same_name_is_left_alone(tmp_path, monkeypatch):
    study = function_study(tmp_path, simulator={"function": "mine:simulate"})
    study.with_name("bowl.py").rename(study.with_name("mine.py"))
    monkeypatch.setitem(sys.modules, "mine", os)
    assert overhaul.evaluate(study, SERIAL, at={"x": 1}).replications == 30
    assert sys.modules["mine"] is os


@pytest.mark.parametrize(
    ("function", "source", "message"),
    [
        ("bowl", "", "must be module:function"),
        ("bowel:simulate", "", "did you mean 'bowl'"),
        ("bowl:simulat", "def simulate(): pass", "did you mean 'simulate'"),
        ("bowl:simulate", "def simulate(:", "importing bowl raised SyntaxError"),
        ("bowl:simulate", "raise SystemExit(3)", "importing bowl raised SystemExit: 3"),
        ("bowl:simulate", "def simulate(point): pass", "takes 1 positional argument"),
    ],
)
def test_a_function_that_cannot_be_called(tmp_path, function, source, message):
    study = function_study(tmp_path, simulator={"function": function})
    study.with_name("bowl.py").write_text(source)
    with pytest.raises(StudyError, match=message):
        overhaul.check(study, SERIAL)
