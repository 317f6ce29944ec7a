"""Loading what only some clusters need, or saying that it is not installed."""

import importlib
import shutil
from types import ModuleType

from overhaul.errors import StudyError
from overhaul.execute import surroundings


def imported(module: str, extra: str, kind: str) -> ModuleType:
    try:
        with surroundings.signal_handlers_kept():
            return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0].replace("_", "-")
        advice = f"in Overhaul's folder, pip install '.[{extra}]' or scripts/install {extra}"
        raise StudyError(f"{kind} needs {package}: {advice}", "cluster") from None


def require_program(program: str, kind: str) -> None:
    if shutil.which(program) is None:
        cause = f"{kind} needs the command {program}, which is not on the PATH of this machine"
        raise StudyError(cause, "cluster")
