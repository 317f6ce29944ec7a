"""SIGKILL of `overhaul run` at random instants, each followed by a look and a resumed run.

    python tests/dataset/killing.py [KILLS]

Every driver is a fork of this process, which has done its imports, so a kill is cheap. Half are
killed from outside after a random time. Writing takes little of that time, so the others are killed
at a random one of their file operations, every third of those while the dataset is being created.
"""

import io
import itertools
import json
import os
import random
import shutil
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import xarray as xr

sys.path.insert(0, str(Path(__file__).parents[1]))

from dataset.small_store import files
from dataset.small_study import write_study
from overhaul.commands import app
from overhaul.dataset import store

FILE_EVENTS = ("open", "os.rename", "os.remove", "os.mkdir", "os.rmdir")


def drive(study, out):
    """The command's JSON answer, without what depends on the folder or on what was stored."""
    printed = out.with_name("printed")
    with printed.open("w") as file, redirect_stdout(file), redirect_stderr(io.StringIO()):
        app(["run", str(study), "--out", str(out), "--json"], standalone_mode=False)
    answer = json.loads(printed.read_text())
    return answer | {"replications": sum(answer["replications"].values())}


def on_file_operations(out, act):
    def hook(event, arguments):
        if event in FILE_EVENTS and str(arguments[0]).startswith(str(out)):
            act(event, arguments)

    sys.addaudithook(hook)


def forked(work, *arguments):
    if pid := os.fork():
        return pid
    try:
        work(*arguments)
        os._exit(0)
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)


def status_of(pid):
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def doomed(study, out, fatal_operation):
    counted = itertools.count()
    on_file_operations(
        out, lambda *_: next(counted) == fatal_operation and os.kill(os.getpid(), signal.SIGKILL)
    )
    drive(study, out)


def look_and_resume(study, out, dataset, whole, answer):
    if dataset.exists():
        left, full = (xr.open_zarr(path, chunks=None).load() for path in (dataset, whole))
        for name, array in left.variables.items():
            if "measure" not in array.dims and name != "replications":
                np.testing.assert_array_equal(array, full.variables[name][: len(array)])
        if left.sizes["measure"]:
            shown = left.estimate.notnull().values
            np.testing.assert_array_equal(left.estimate.values[shown], full.estimate.values[shown])
    assert drive(study, out) == answer, "the resumed run gives another answer"
    assert files(dataset) == files(whole), "the resumed run stores other bytes"


def phase_of(dataset):
    if not dataset.exists():
        return "creating" if any(dataset.parent.glob(".*")) else "starting"
    is_finished = json.loads((dataset / "zarr.json").read_text())["attributes"].get("optimum")
    return "reporting" if is_finished else "growing"


def main(kills):
    store._FLUSH_SECONDS = 0  # so that a short run has many commits
    rng, phases, operations = random.Random(8), Counter(), []
    with tempfile.TemporaryDirectory() as folder:
        study, out = write_study(Path(folder)), Path(folder, "out")
        on_file_operations(out, lambda event, arguments: operations.append((event, arguments[0])))
        answer = drive(study, out)
        dataset, count = Path(answer["dataset"]), len(operations)
        created = operations.index(("os.rename", str(dataset.with_name(f".{dataset.name}.new"))))
        whole = dataset.rename(Path(folder, "whole.zarr"))
        shutil.rmtree(out)
        began = time.monotonic()
        assert status_of(forked(drive, study, out)) == 0
        duration = time.monotonic() - began
        while (done := phases.total()) < kills:
            shutil.rmtree(out, ignore_errors=True)
            if done % 2:
                pid = forked(drive, study, out)
                time.sleep(rng.uniform(0, duration))
                os.kill(pid, signal.SIGKILL)
            else:
                pid = forked(doomed, study, out, rng.randrange(count if done % 3 else created + 1))
            if (status := status_of(pid)) == 0:
                continue  # it had finished
            assert status == -signal.SIGKILL
            phases[phase_of(dataset)] += 1
            if status_of(forked(look_and_resume, study, out, dataset, whole, answer)):
                sys.exit(f"Kill {done + 1}, while {phase_of(dataset)}, did harm.")
    when = ", ".join(f"{number} while {phase}" for phase, number in phases.most_common())
    print(f"{kills} kills ({when}): each dataset opened, and resumed to the same answer and bytes.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
