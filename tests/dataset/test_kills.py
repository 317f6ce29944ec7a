"""SIGKILL of a real writer, and a full disk. OVERHAUL_KILLS=250 tries every step of a script."""

import errno
import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import overhaul
from dataset import scripted_run as script
from dataset.small_store import files
from dataset.small_study import run
from overhaul.commands import app
from overhaul.dataset.store import Store
from overhaul.errors import StudyError

pytestmark = pytest.mark.filterwarnings("error")

KILLS = int(os.environ.get("OVERHAUL_KILLS", "4"))


def launch(*arguments):
    command = [sys.executable, "-B", script.__file__, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    path = tmp_path_factory.mktemp("whole") / "run.zarr"
    finished = launch(path)
    assert finished.returncode == 0, finished.stderr
    return files(path), int(finished.stdout)


def check_shows_only_the_truth(path):
    dataset = xr.open_zarr(path, chunks=None).load()
    for number in range(dataset.sizes["point"]):
        assert {name: dataset[name].values[number] for name in ("T", "kind")} == script.point(
            number
        )
        cells = dataset.isel(cell=dataset.cell_point.values == number)
        expected = script.sums(number, np.arange(cells.sizes["cell"]))
        np.testing.assert_array_equal(cells.cell_sum, expected)
        with Store.open(path, script.LAYOUT, write=False) as store:
            stored = store.read(script.point(number), script.SEED, 0, len(expected))
        np.testing.assert_array_equal(stored, expected)
        for measure in dataset.measure.values:
            entry = dataset.sel(point=number, measure=measure)
            true = script.estimate(number, measure, int(entry.replications))
            assert entry.unit == measure.upper()
            assert np.isnan(entry.standard_error) or entry.standard_error == true / 2
            assert np.isnan(entry.estimate) or entry.estimate == true == 2 * entry.standard_error
    assert (dataset.cell_point >= 0).all()


@pytest.mark.parametrize("kill", range(KILLS))
def test_a_killed_run_opens_and_resumes_to_the_same_bytes(tmp_path, uninterrupted, kill):
    whole, steps = uninterrupted
    path = tmp_path / "run.zarr"
    assert launch(path, int((kill + 0.5) * steps / KILLS)).returncode == -signal.SIGKILL
    if path.exists():
        check_shows_only_the_truth(path)
    script.run(path)
    assert files(path) == whole
    assert not list(tmp_path.glob("*.new"))


def test_the_real_driver_survives_kills_at_random_instants():
    command = [sys.executable, "-B", Path(__file__).with_name("killing.py"), "5"]
    done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=300)
    assert done.returncode == 0, done.stderr
    assert "while creating" in done.stdout and "while growing" in done.stdout


def test_a_full_disk_gives_one_message_and_loses_nothing(study, finished, tmp_path, monkeypatch):
    write_bytes = Path.write_bytes

    def fill_up(file, content):
        if (tmp_path / finished.dataset_path.name / "cell_sum/c/0/0").exists() and has_saved_some():
            write_bytes(file, content[: len(content) // 2])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(file, content)

    def has_saved_some():
        return overhaul.status(tmp_path).replications > 0

    with monkeypatch.context() as disk:
        disk.setattr(Path, "write_bytes", fill_up)
        done = CliRunner().invoke(app, ["run", str(study), "--out", str(tmp_path)])
    assert done.exit_code == 1 and done.stderr.count("No space left on device") == 1
    assert "make room and run the same command again" in done.stderr
    saved = overhaul.status(tmp_path)
    resumed = run(study, tmp_path)
    assert saved.state == "stopped" and resumed.replications.reused == saved.replications > 0
    assert files(resumed.dataset_path) == files(finished.dataset_path)


def test_a_write_that_the_system_cuts_short_loses_nothing(study, tmp_path):
    """The limit on a file's size stands for a full disk, and is met only as the dataset grows."""
    with_many = ["simulation.replications=1000"]
    whole = run(study, tmp_path / "whole", *with_many).dataset_path
    most = (whole / "history_value/c/0/0").stat().st_size - 1
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    done = subprocess.run(
        [sys.executable, "-B", "-m", "overhaul", "run", study, *with_many, "--out", tmp_path / "o"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most, limits[1])),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 and "make room and run the same command again" in done.stderr
    assert overhaul.status(tmp_path / "o").state == "stopped"
    assert files(run(study, tmp_path / "o", *with_many).dataset_path) == files(whole)


def test_another_process_is_refused_until_the_writer_dies(tmp_path):
    path = tmp_path / "run.zarr"
    hold = (
        "import runpy, sys; script = runpy.run_path(sys.argv[1]); "
        "store = script['Store'].open(script['Path'](sys.argv[2]), script['LAYOUT'], write=True); "
        "print(flush=True); input()"
    )
    command = [sys.executable, "-c", hold, script.__file__, path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        with pytest.raises(StudyError, match="another run is writing"):
            Store.open(path, script.LAYOUT, write=True)
        assert Store.open(path, script.LAYOUT, write=False).series() == []
        writer.kill()
    Store.open(path, script.LAYOUT, write=True).close()
