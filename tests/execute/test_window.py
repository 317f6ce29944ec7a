"""The window against make-believe workers, which finish in any order and die on cue."""

import random
from types import SimpleNamespace

import pytest

from overhaul.execute import window
from overhaul.execute.backlog import Backlog
from overhaul.execute.simulator import Piece, Sums
from overhaul.execute.tasks import TASK_SECONDS, Outcome, Pace, Tolerance, size_of


class Workers:
    cause_of_death = "crashed"

    def __init__(self, count, *, seconds_each=0.01, mortality=0.0, poison=(), overruns=False):
        self.settings, self.count = SimpleNamespace(retries=2), count
        self.seconds_each, self.mortality, self.poison = seconds_each, mortality, set(poison)
        self.overruns, self.random = overruns, random.Random(1)
        self.running, self.tasks, self.most_running = {}, [], 0

    def submit(self, simulator, tasks, tolerance, deliver):
        keys = range(len(self.tasks), len(self.tasks) + len(tasks))
        self.tasks += tasks
        self.running |= zip(keys, tasks, strict=True)
        self.deliver, self.most_running = deliver, max(self.most_running, len(self.running))
        return keys

    def tend(self):
        if self.running:
            self.finish(self.random.choice(list(self.running)[: self.count + 1]))
        return self.count

    def finish(self, key):
        pieces = self.running[key].pieces
        if self.poison & set(cells(pieces)) or self.random.random() < self.mortality:
            for lost in {key, next(reversed(self.running))}:  # with another that it had in hand
                del self.running[lost]
                self.deliver((lost, None))
            return
        del self.running[key]
        done, rest = (pieces[:1], pieces[1:]) if self.overruns else (pieces, [])
        results = [(piece, Sums((), None)) for piece in done]
        self.deliver((key, Outcome(results, self.seconds_each * size_of(done), rest)))

    def withdraw(self, keys):
        pass


@pytest.fixture(autouse=True)
def never_wait(monkeypatch):
    monkeypatch.setattr(window, "_TICK", 0)


def work(points, batches=10):
    return [Piece({"x": x}, 1, 0, range(batches)) for x in range(points)]


def cells(pieces):
    return [(piece.point["x"], batch) for piece in pieces for batch in piece.batches]


def through(workers, pieces):
    backlog, done, blamed = Backlog(pieces, Pace()), [], []
    feeding = window.Window(workers, None, backlog, Tolerance(goes_on=True))
    for outcome in feeding.outcomes(lambda: None):
        for piece, result in outcome.results:
            if backlog.wants(piece):
                (done if isinstance(result, Sums) else blamed).append(piece)
                if not isinstance(result, Sums):
                    backlog.give_up(piece)
    return cells(done), cells(blamed)


@pytest.mark.parametrize("trouble", [{}, {"mortality": 0.03}, {"overruns": True}], ids=str)
def test_all_work_comes_back_once_and_in_order(trouble):
    workers = Workers(4, **trouble)
    assert through(workers, work(200)) == (cells(work(200)), [])
    assert workers.most_running == 4 * window.SENT_PER_WORKER


@pytest.mark.parametrize("count", [1, 5])
def test_a_crash_is_blamed_on_its_own_batch_and_on_no_bystander(count):
    poison = [(7, 4), (7, 8), (8, 0), (30, 9)]
    done, blamed = through(Workers(count, poison=poison), work(40))
    assert blamed == [(7, 4), (8, 0), (30, 9)]
    assert done == [(x, b) for x, b in cells(work(40)) if b < dict(blamed).get(x, 10)]


def test_one_task_that_hangs_does_not_let_the_rest_pile_up():
    workers = Workers(4)

    def all_but_the_first():
        for key in [key for key in workers.running if key]:
            workers.finish(key)
        if (ticks := next(clock)) == 100:
            raise TimeoutError(ticks)
        return 4

    clock, workers.tend = iter(range(101)), all_but_the_first
    with pytest.raises(TimeoutError):
        through(workers, work(10_000))
    assert len(workers.tasks) == 4 * window.HELD_PER_WORKER


def test_tasks_are_long_for_many_workers_and_short_again_near_the_end():
    pace = Pace()
    pace.record(Outcome([(work(1)[0], Sums((), None))], seconds=1))
    assert pace.task_seconds(2, 10**9) == 1
    assert pace.task_seconds(2, 10) == pace.task_seconds(0, 10**9) == TASK_SECONDS
    assert 1000 / pace.task_seconds(1000, 10**9) == pytest.approx(50)  # tasks a second
    left, tasks = 600_000, 0  # a minute's work for them all
    while left > 0:
        left, tasks = left - pace.task_seconds(1000, left) / pace.seconds_each, tasks + 1
    assert 60 / 20 * 1000 < tasks < 60 / 0.007  # what the driver can send in that time
