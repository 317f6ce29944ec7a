"""What to tell a user who has interrupted a command."""

import shlex
import shutil
import sys
from pathlib import Path

from overhaul.locations import without_credentials

_RESUMABLE = ("run", "compare")


def after_interruption() -> str:
    arguments = sys.argv[1:]
    if not arguments or arguments[0] not in _RESUMABLE:
        return "Interrupted."
    shown = list(map(_without_secrets, arguments))
    how = "To resume" if shown == arguments else "To resume, put the credentials back and"
    command = shlex.join([*_program(), *shown])
    return f"Interrupted. Finished work is saved. {how} run this in the same folder:\n{command}"


def _without_secrets(word: str) -> str:
    from overhaul.study.cluster import concealed

    key, equals, value = word.partition("=")
    is_of_cluster = key.lstrip("+").partition(".")[0] == "cluster"
    return key + equals + concealed(value) if is_of_cluster else without_credentials(word)


def _program() -> list[str]:
    """As short as still starts this very installation."""
    if Path(sys.argv[0]).name == "__main__.py":
        return [sys.executable, *["-P"] * sys.flags.safe_path, "-m", "overhaul"]
    return ["overhaul" if shutil.which("overhaul") == sys.argv[0] else sys.argv[0]]
