"""Who does the work changes nothing in the dataset."""

import os
from collections import deque

import psutil
import pytest

import overhaul
from dataset.small_store import files
from execute.small_studies import SERIAL, calls, engine_study, function_study
from overhaul.dataset.batches import covering
from overhaul.execute import runner
from overhaul.execute.backlog import Backlog
from overhaul.execute.simulator import Piece, Sums
from overhaul.execute.tasks import TASK_SECONDS, Outcome, Pace, size_of


def stored_on(kind, study, out):
    overrides = [f"cluster={kind}", f"cluster.workers={1 if kind == 'local' else 2}"]
    return files(overhaul.run(study, overrides, out=out / kind).dataset_path)


def test_the_engine_gives_the_same_bytes_on_every_cluster(tmp_path, monkeypatch):
    # So small a study would never move from the calling thread to Dask.
    monkeypatch.setattr(runner, "_SECONDS_WORTH_THREADS", 1e-9)
    serial = stored_on("serial", engine_study(), tmp_path)
    for kind in ("threads", "processes", "local"):
        assert stored_on(kind, engine_study(), tmp_path) == serial, kind


def test_a_function_gives_the_same_bytes_on_every_cluster(tmp_path):
    study = function_study(tmp_path)
    serial = stored_on("serial", study, tmp_path)
    made = sorted(call[1:] for call in calls(study))
    environment = dict(os.environ)  # by now with what importing scikit-learn adds
    for kind in ("threads", "processes", "local"):
        assert stored_on(kind, study, tmp_path) == serial, kind
        logged = calls(study)
        assert sorted(call[1:] for call in logged) == made
        elsewhere = {pid for pid, *_ in logged} - {os.getpid()}
        assert bool(elsewhere) == (kind != "threads")
        assert not any(map(psutil.pid_exists, elsewhere))
    assert dict(os.environ) == environment


def test_random_numbers_depend_on_seed_and_batch_but_not_on_the_point(tmp_path):
    study = function_study(tmp_path)

    def draws(x, seed):
        overhaul.evaluate(study, [*SERIAL, f"simulation.seed={seed}"], at={"x": x})
        return [draw for *_, draw in calls(study)]

    first = draws(x=1, seed=1)
    assert draws(x=3, seed=1) == first
    assert len({*first, *draws(x=1, seed=2)}) == 60


def test_confirmation_draws_numbers_that_the_search_never_saw(tmp_path):
    study = function_study(tmp_path)
    result = overhaul.run(study, SERIAL, out=tmp_path)
    draws = {draw for *_, draw in calls(study)}
    assert len(draws) == 30 + covering(result.optimum.replications)


@pytest.mark.parametrize(("per_call", "per_replication"), [(0.05, 0), (0, 1e-4), (0.01, 1e-5)])
def test_tasks_cover_the_work_in_order_and_stay_short(per_call, per_replication):
    pieces = [Piece({"x": x}, 1, 0, range(covering(20_000))) for x in range(4)]
    waiting, pace, done = deque(pieces), Pace(), []
    while waiting:
        task = pace.next_task(waiting).pieces
        batches = [(piece.point, batch) for piece in task for batch in piece.batches]
        seconds = per_call * len(batches) + per_replication * size_of(task)
        assert seconds <= 2 * TASK_SECONDS
        pace.record(Outcome([(piece, Sums((), None)) for piece in task], seconds))
        done += batches
    assert done == [(piece.point, batch) for piece in pieces for batch in piece.batches]


def test_a_fixed_cost_of_each_piece_does_not_shrink_tasks_to_single_batches():
    backlog, tasks = Backlog([Piece({}, 1, 0, range(covering(20_000)))], Pace(calls=256)), 0
    while backlog:
        pieces, tasks = backlog.take().pieces, tasks + 1
        seconds = 0.002 * min(size_of(pieces), 256) + 1e-5 * size_of(pieces)
        backlog.pace.record(Outcome([(piece, Sums((), None)) for piece in pieces], seconds))
    assert tasks < 15
