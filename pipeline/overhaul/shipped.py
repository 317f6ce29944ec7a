"""The configuration and studies that come with the package."""

from pathlib import Path

_HERE = Path(__file__).resolve().parent
# A wheel carries them inside the package; a checkout keeps them at its root.
_ROOT = _HERE / "_data" if (_HERE / "_data").is_dir() else _HERE.parents[1]

CONF = _ROOT / "conf"
STUDIES = _ROOT / "studies"


def shipped_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted(STUDIES.glob("*.yaml"), key=lambda path: path.stem)}


def options_of(group: str) -> list[str]:
    return sorted(path.stem for path in (CONF / group).glob("*.yaml"))
