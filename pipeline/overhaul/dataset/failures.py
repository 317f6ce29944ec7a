"""The points that could not be simulated, each kept until its series grows after all."""

from dataclasses import asdict, dataclass

from overhaul.dataset.schema import Document
from overhaul.space import Point

MOST_RECORDED = 10_000  # they stand in the root document, which each commit writes
LONGEST_ERROR = 500


@dataclass(frozen=True, kw_only=True)
class Failure:
    """Why a point's next batch could not be simulated."""

    point: Point
    seed: int
    stream: int
    batch: int
    error: str


def failures_in(attrs: Document) -> list[Failure]:
    names = Failure.__dataclass_fields__
    return [Failure(**{name: entry[name] for name in names}) for entry in attrs.get("failures", [])]


def as_attribute(failures: list[Failure]) -> Document:
    return {"failures": [asdict(failure) for failure in failures]}
