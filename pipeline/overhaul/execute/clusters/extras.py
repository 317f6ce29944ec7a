"""Saying what is not installed."""

import importlib
import shutil
from types import ModuleType

from overhaul.errors import StudyError


def imported(module: str, extra: str, kind: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0].replace("_", "-")
        cause = f"{kind} needs {package}, which comes with the extra: pip install '.[{extra}]'"
        raise StudyError(f"{cause} in Overhaul's folder", "cluster") from None


def require_program(program: str, kind: str) -> None:
    if shutil.which(program) is None:
        cause = f"{kind} needs the command {program}, which is not on the PATH of this machine"
        raise StudyError(cause, "cluster")
