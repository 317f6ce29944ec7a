"""Creating and updating the checkout's .venv, with the standard library alone."""

import fcntl
import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
INSTALLED = VENV / "overhaul-installed.json"
UNFINISHED = VENV / "overhaul-unfinished"
IS_RECENT = "import sys; sys.exit(sys.version_info < (3, 11))"


def main(extras: set[str]) -> None:
    # The lock is on this file, which outlives any .venv.
    with Path(__file__).open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        # A pip that was killed may leave a package that looks whole and is not.
        is_sound = not UNFINISHED.exists() and _works(IS_RECENT)
        had = _installed() if is_sound else {}
        project = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
        wanted = {"project": project, "extras": sorted({*extras, *had.get("extras", ())})}
        if had != wanted:
            print(f"Installing into {VENV}. The first time takes a few minutes.", file=sys.stderr)
            if not is_sound:
                _create()
            _install(",".join(wanted["extras"]))
            INSTALLED.write_text(json.dumps(wanted))


def _installed() -> dict[str, str | list[str]]:
    try:
        return dict(json.loads(INSTALLED.read_text()))
    except (OSError, ValueError):
        return {}


def _create() -> None:
    if not _run(sys.executable, "-m", "venv", "--clear", "--without-pip", VENV):
        sys.exit(f"error: cannot create {VENV}")


def _install(extras: str) -> None:
    UNFINISHED.touch()
    has_pip = _works("import pip") or _works("import ensurepip; ensurepip.bootstrap()")
    # Debian's Python comes without ensurepip, but often with a pip that can fill a .venv.
    python, target = (PYTHON, ()) if has_pip else (sys.executable, ("--python", PYTHON))
    wanted = f".[{extras}]" if extras else "."
    succeeded = _run(python, "-m", "pip", *target, "install", "--quiet", "--editable", wanted)
    # Without a network, say, a .venv that has worked is worth keeping.
    if succeeded or INSTALLED.exists():
        UNFINISHED.unlink()
    if not succeeded:
        hint = "" if has_pip else " This Python lacks ensurepip: on Debian, install python3-venv."
        sys.exit(f"error: the installation failed; the same command tries again.{hint}")
    # pip compiles the libraries but not the checkout, nor would PYTHONDONTWRITEBYTECODE let Python.
    _run(PYTHON, "-m", "compileall", "-q", "pipeline")


def _works(code: str) -> bool:
    return _run(PYTHON, "-c", code, output=subprocess.DEVNULL)


def _run(*command: str | Path, output: int = 2) -> bool:
    """Output goes to stderr, since stdout belongs to the command that follows."""
    # Packages on PYTHONPATH would pass for installed.
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    try:
        status = subprocess.call(command, cwd=ROOT, env=env, stdout=output, stderr=output)
    except OSError:
        return False
    if status < 0 and output != subprocess.DEVNULL:
        sys.exit("error: the installation was killed; the same command starts it again.")
    return status == 0


if __name__ == "__main__":
    try:
        main(set(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        sys.exit(f"error: cannot install into {VENV}: {error.strerror}")
