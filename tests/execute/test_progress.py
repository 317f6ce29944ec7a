import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress

from execute.small_studies import function_study
from overhaul.execute.progress import Progress


def test_a_log_gets_one_line_for_a_short_run(capsys):
    now = 0.0
    progress = Progress(shown=True, clock=lambda: now)
    for _ in range(20):
        with progress.stage("Round", 100) as advance:
            now += 0.1
            advance(100)
    progress.sum_up()
    assert capsys.readouterr().err == "Simulated 2,000 replications in 2.0 s.\n"


def test_a_log_gets_few_lines_for_a_day_of_work(capsys):
    now = 0.0
    with Progress(shown=True, clock=lambda: now).stage("Round 1", 86_400) as advance:
        for _ in range(86_400):
            now += 1
            advance(1)
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == "Round 1: 11 of 86,400 replications, 24.0 h left"
    assert 10 < len(lines) < 100


def test_a_slow_start_does_not_count_towards_the_time_left(capsys):
    now = 0.0
    with Progress(shown=True, clock=lambda: now).stage("Round 1", 1000) as advance:
        for seconds, replications in [(60, 1), *[(1, 1)] * 2, *[(1, 20)] * 8]:
            now += seconds
            advance(replications)
    assert capsys.readouterr().err == "Round 1: 163 of 1,000 replications, 42 s left\n"


def test_a_terminal_shows_time_left_and_a_chatty_function_stays_out_of_the_json(tmp_path):
    study = function_study(tmp_path, "time.sleep(0.08); print('chat'); os.write(1, b'raw')")
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "overhaul", "evaluate", study, "--at", "x=1", "--json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "80"},
    ) as run:
        os.close(terminal)
        shown = b""
        with suppress(OSError), os.fdopen(screen, "rb", buffering=0) as stream:
            while more := stream.read(4096):
                shown += more
        assert json.load(run.stdout)["replications"] == 30
    text = re.sub(r"\x1b\[[0-9;?]*\w", "", shown.decode())
    assert re.search(r"Simulating [━╸╺ ]+ \d+ of 29 replications [\d.]+ s left", text)
    assert text.count("chat") == text.count("raw") == 30
