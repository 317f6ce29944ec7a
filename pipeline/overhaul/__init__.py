"""Design-space studies of maintenance: from one YAML file to a confirmed optimum."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from overhaul.catalogue import list_studies
    from overhaul.comparison.verb import compare
    from overhaul.dataset.estimates import Estimate
    from overhaul.errors import OverhaulError, StudyError
    from overhaul.keeping.exporting import export
    from overhaul.keeping.merging import merge
    from overhaul.keeping.watching import status, unlock
    from overhaul.life_fitting import fit_life
    from overhaul.results import Checked, Evaluation, Result, Trace
    from overhaul.results.comparison import Comparison
    from overhaul.results.lives import LifeFits
    from overhaul.results.stored import Exported, Merged, Status
    from overhaul.starting import new
    from overhaul.tracing import trace
    from overhaul.workflow import check, evaluate, optimise, run

    optimize = optimise
else:
    # The verb and a subpackage share this name. Importing the subpackage binds it here, once.
    importlib.import_module("overhaul.optimise")
    del globals()["optimise"]

__all__ = [
    "Checked",
    "Comparison",
    "Estimate",
    "Evaluation",
    "Exported",
    "LifeFits",
    "Merged",
    "OverhaulError",
    "Result",
    "Status",
    "StudyError",
    "Trace",
    "check",
    "compare",
    "evaluate",
    "export",
    "fit_life",
    "list_studies",
    "merge",
    "new",
    "optimise",
    "optimize",
    "run",
    "status",
    "trace",
    "unlock",
]

_HOMES = {
    "catalogue": ("list_studies",),
    "comparison.verb": ("compare",),
    "dataset.estimates": ("Estimate",),
    "errors": ("OverhaulError", "StudyError"),
    "keeping.exporting": ("export",),
    "keeping.merging": ("merge",),
    "keeping.watching": ("status", "unlock"),
    "life_fitting": ("fit_life",),
    "results": ("Checked", "Evaluation", "Result", "Trace"),
    "results.comparison": ("Comparison",),
    "results.lives": ("LifeFits",),
    "results.stored": ("Exported", "Merged", "Status"),
    "starting": ("new",),
    "tracing": ("trace",),
    "workflow": ("check", "evaluate", "optimise", "run"),
}
# `list` stays out of __all__, where a star import would hide the built-in.
_ALIASES = {"optimize": "optimise", "list": "list_studies"}


def __getattr__(name: str) -> Any:
    """Each name loads on first use, which keeps `overhaul --help` quick."""
    wanted = _ALIASES.get(name, name)
    for module, names in _HOMES.items():
        if wanted in names:
            return getattr(importlib.import_module(f"overhaul.{module}"), wanted)
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("overhaul")
    raise AttributeError(f"module 'overhaul' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
