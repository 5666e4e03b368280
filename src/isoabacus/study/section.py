"""The base classes of every part of a config."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr


class Section(BaseModel):
    """A part of a config: no unknown keys, no coercion of text or booleans, no NaN."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True
    )


class Execution(Section):
    """How the runs are divided into jobs. It never changes a result."""

    shards: int | None = Field(
        None, ge=1, le=10_000, description="Number of simulation jobs. Default: from their cost."
    )
    job_minutes: float = Field(
        20.0, gt=0, description="Length to aim at for each simulation job on a cluster."
    )


class StudyBase(Section):
    """What every kind of study has."""

    format: Literal[1] = Field(1, description="Version of the config format.")
    name: str = Field(
        min_length=1, max_length=200, description="Names the study and its results folder."
    )
    description: str = Field("", description="Free text, shown at the top of the report.")
    execution: Execution = Field(default_factory=Execution, description=Execution.__doc__)

    _base: Path = PrivateAttr(default_factory=Path)

    @property
    def base(self) -> Path:
        """The folder that the config's relative paths start from."""
        return self._base
