"""What tests in several folders share."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def command(*arguments, cwd=None, env=None):
    """Run `overhaul` in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "overhaul", *map(str, arguments)],
        cwd=cwd,
        env=os.environ | (env or {}),
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )


def answer(*arguments, status=0, **options):
    """What the command prints with --json."""
    done = command(*arguments, "--json", **options)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)


def assert_agrees(estimate, truth, *, power, truth_se=0.0):
    """Within four standard errors, which must be at most `power` times the truth."""
    tolerance = 4 * (estimate.se**2 + truth_se**2) ** 0.5
    assert tolerance <= power * abs(truth), f"too loose to catch a wrong model: {estimate}"
    assert abs(estimate.mean - truth) <= tolerance + 1e-12 * abs(truth), f"{estimate} vs {truth}"
