"""What a shell offers when Tab is pressed."""

import glob
import os
import re

from overhaul.shipped import CONF, options_of, shipped_studies


def shipped_names(incomplete: str) -> list[str]:
    return [name for name in shipped_studies() if name.startswith(incomplete)]


def studies(incomplete: str) -> list[str]:
    """With nothing to offer, the shell completes the path itself."""
    files = glob.glob(f"{glob.escape(incomplete)}*.y*ml")  # noqa: PTH207 (it keeps "./" as typed)
    return [*sorted(files), *shipped_names(incomplete)]


def overrides(incomplete: str) -> list[str]:
    groups = sorted(path.name for path in CONF.iterdir() if path.is_dir())
    # Bash makes three words of `policy=ag`, and replaces only the last.
    typed = os.environ.get("COMP_WORDS", "").split()[: int(os.environ.get("COMP_CWORD", 0)) + 1]
    if len(typed) > 2 and typed[-2] == "=":
        group, kept = typed[-3], ""
    elif "=" in incomplete:
        group = incomplete.partition("=")[0]
        kept = f"{group}="
    else:
        return [f"{group}={option}" for group in groups for option in options_of(group)]
    swept = re.sub(r"[^,]*$", "", incomplete.removeprefix(kept))
    return [kept + swept + option for option in options_of(group)] if group in groups else []
