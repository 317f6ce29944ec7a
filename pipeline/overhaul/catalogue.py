"""The shipped studies, by name."""

from overhaul.results import ShippedStudy
from overhaul.results.shown import ShownList
from overhaul.shipped import shipped_studies
from overhaul.study.yamlfile import read_yaml


def list_studies() -> list[ShippedStudy]:
    """The studies that any verb takes by name."""
    return ShownList(
        ShippedStudy(name=name, path=path, description=read_yaml(path).get("description", ""))
        for name, path in shipped_studies().items()
    )
