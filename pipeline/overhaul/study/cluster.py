"""Where the simulations run."""

from typing import Literal

from pydantic import Field

from overhaul.study.section import Section, Whole


class Cluster(Section):
    kind: Literal["local", "threads", "processes", "serial"]
    workers: Whole | None = Field(None, ge=1, le=1024)
