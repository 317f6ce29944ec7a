"""A point that fails is tried again, recorded, and then stops the run or is left out of it."""

import json

import pytest
import xarray

import overhaul
from dataset.small_store import files
from execute.small_studies import SERIAL, calls, engine_study, function_study
from overhaul import StudyError

GOING_ON = "cluster.on_error=continue"
FLAKY = """
if not (seen := HERE / f"{x} {noise[0]}").exists():
    seen.touch()
    raise OSError("no licence")
"""


def failures_in(out):
    [path] = out.glob("*.zarr")
    return xarray.open_zarr(path).attrs.get("failures") or []


def test_a_function_that_fails_every_first_try_gives_what_a_sound_one_does(tmp_path):
    sound = overhaul.evaluate(function_study(tmp_path / "sound"), SERIAL, at={"x": 1})
    flaky = function_study(tmp_path / "flaky", FLAKY)
    assert overhaul.evaluate(flaky, [*SERIAL, "cluster.retries=1"], at={"x": 1}) == sound
    with pytest.raises(StudyError, match="no licence"):
        overhaul.evaluate(flaky, [*SERIAL, "cluster.retries=0"], at={"x": 2})


def test_a_run_stops_after_the_retries_and_records_the_point_until_it_works(tmp_path):
    study = function_study(tmp_path, "if x == 3 and not (HERE / 'mended').exists(): 1 / 0")
    with pytest.raises(StudyError, match="ZeroDivisionError"):
        overhaul.run(study, SERIAL, out=tmp_path)
    assert [x for _, x, *_ in calls(study) if x >= 3] == [3, 3, 3]
    [failure] = failures_in(tmp_path)
    assert (failure["point"], failure["batch"]) == ({"x": 3}, 0)
    assert "ZeroDivisionError" in failure["error"]
    (tmp_path / "mended").touch()
    overhaul.run(study, SERIAL, out=tmp_path)
    assert failures_in(tmp_path) == []


def test_going_on_leaves_the_points_out_and_stores_the_same_on_any_cluster(tmp_path):
    study = function_study(tmp_path, "if x == 0 or (x == 3 and noise[0] > 1): 1 / 0")
    serial = overhaul.run(study, [*SERIAL, GOING_ON], out=tmp_path / "serial")
    assert serial.optimum.point["x"] == pytest.approx(1.5, abs=0.02)
    assert any(text.startswith("2 points failed and were left out") for text in serial.warnings)
    at_once, later = failures_in(tmp_path / "serial")
    assert (at_once["point"], at_once["batch"], later["point"]) == ({"x": 0}, 0, {"x": 3})
    draws = list(dict.fromkeys(draw for _, x, _, draw in calls(study) if x == 1))
    assert later["batch"] == [draw > 1 for draw in draws].index(True) > 0
    threads = overhaul.run(study, ["cluster=threads", GOING_ON], out=tmp_path / "threads")
    assert files(threads.dataset_path) == files(serial.dataset_path)


def test_credentials_in_a_function_s_error_are_neither_stored_nor_reported(tmp_path, monkeypatch):
    monkeypatch.setenv("SOLVER_API_KEY", "a-long-s3cr3t")
    said = "no https://me:s3cr3t@example.org/a, password=s3cr3t, bad login a-long-s3cr3t"
    raising = f"if x == 3: raise OSError({said!r})"
    result = overhaul.run(
        function_study(tmp_path, raising), [*SERIAL, GOING_ON], out=tmp_path / "o"
    )
    assert "https://example.org/a" in failures_in(tmp_path / "o")[0]["error"]
    written = [json.dumps(result.as_dict()).encode(), *files(tmp_path / "o").values()]
    assert not any(b"s3cr3t" in content for content in written)


def test_a_point_that_fails_is_never_the_answer(tmp_path):
    study = function_study(tmp_path, "if 1.2 < x < 1.8: 1 / 0")
    result = overhaul.run(study, [*SERIAL, GOING_ON], out=tmp_path)
    x = result.optimum.point["x"]
    assert 0.3 <= abs(x - 1.5) <= 0.5
    assert result.optimum.measures["y"].mean == pytest.approx(5 + (x - 1.5) ** 2, abs=0.1)


def test_a_best_point_that_fails_only_in_its_confirmation_ends_the_run(tmp_path):
    study = function_study(tmp_path, "if replications > 1: 1 / 0")  # the search's batches are of 1
    with pytest.raises(StudyError, match=r"failed while it was confirmed: .*ZeroDivisionError"):
        overhaul.run(study, [*SERIAL, GOING_ON], out=tmp_path)


def test_going_on_past_a_fault_of_the_engine(tmp_path):
    busy = "simulation.max_events=170"  # too few for the shortest intervals alone
    with pytest.raises(StudyError, match=r"at T = 20"):
        overhaul.run(engine_study(), [*SERIAL, busy], out=tmp_path)
    result = overhaul.run(engine_study(), [*SERIAL, busy, GOING_ON], out=tmp_path)
    failed = [failure["point"]["T"] for failure in failures_in(tmp_path)]
    assert 20 == failed[0] <= max(failed) < min(30, result.optimum.point["T"])


@pytest.mark.parametrize("fails", ["True", "noise[0] > 1"])
def test_there_is_no_going_on_where_every_point_fails(tmp_path, fails):
    study = function_study(tmp_path, f"if {fails}: 1 / 0")
    with pytest.raises(StudyError, match=r"ZeroDivisionError.*\(at x = 0.0\)"):
        overhaul.run(study, [*SERIAL, GOING_ON], out=tmp_path)
    with pytest.raises(StudyError, match="ZeroDivisionError"):
        overhaul.evaluate(study, [*SERIAL, GOING_ON], at={"x": 1})
